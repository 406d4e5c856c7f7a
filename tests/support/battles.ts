/** A participant, written as `TAG:BRAWLER`. */
export function member(spec) {
  const [tag, name = 'COLT'] = spec.split(':');
  return { tag: `#${tag}`, name: `Name of ${tag}`, brawler: { id: 16000001, name, power: 9, trophies: 500 } };
}

/** Teams written as `A B / C D`. */
export function teams(spec) {
  return spec.split(' / ').map((team) => team.split(' ').map(member));
}

/** A log's entry at an ISO time. */
export function entry(time, battle, event = { id: 15000001, mode: battle.mode, map: 'Test Map' }) {
  return { battleTime: new Date(time).toISOString().replace(/[-:]/g, ''), event, battle };
}

export function teamBattle(time, lineUp, battle = {}) {
  return entry(time, {
    mode: 'gemGrab',
    type: 'ranked',
    result: 'victory',
    duration: 100,
    teams: teams(lineUp),
    ...battle,
  });
}

/** A response whose only common player is `owner`, with one battle each hour from `time`, newest first. */
export function log(owner, time, length) {
  const hour = (count) => new Date(time).getTime() + count * 3_600_000;
  return {
    items: Array.from({ length }, (_, n) => teamBattle(hour(n), `${owner} / ${owner}X${n}`)).reverse(),
    paging: { cursors: {} },
  };
}
