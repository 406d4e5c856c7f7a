import { useDatabase } from '../support/database.js';
import { lines } from '../support/files.js';
import { useServer } from '../support/server.js';
import { clashClan } from '../support/supercell.js';

const database = useDatabase();
const server = useServer(database);

const load = (value, game) =>
  database.load('clans', typeof value === 'string' ? value : JSON.stringify(value), { game });
const clansOf = async ({ game }, fields) =>
  (await server.game(game, `clans { nodes { ${fields} } }`)).clans.nodes;

it('reads the public table, and leaves missing values missing', async () => {
  const summary = await load(
    lines(
      'clan_tag,clan_name,clan_type,clan_description,clan_location,isFamilyFriendly,clan_badge_url,clan_level,clan_points,clan_builder_base_points,clan_versus_points,required_trophies,war_frequency,war_win_streak,war_wins,war_ties,war_losses,clan_war_league,num_members,required_builder_base_trophies,required_versus_trophies,required_townhall_level,clan_capital_hall_level,clan_capital_points,capital_league,mean_member_level,mean_member_trophies',
      '#2PP,007,open,"Say ""hi"",\nor go",France,True,b.png,1,2,3,4,5,always,6,7,8.0,9,Gold League I,10,11,12,13,14,15,Unranked,16.5,17.25',
      '#8QQ,None,closed,,,False,,1,0,0,0,0,never,0,0,,NaN,Unranked,0,0,0,1,0,0,Unranked,,',
      '#9RR,Bad,open,,,False,,high,0,0,0,0,never,0,0,,,Unranked,0,0,0,1,0,0,Unranked,,',
    ),
  );
  expect(summary).toMatchObject({
    stored: 2,
    rejections: [{ line: 5, reason: '"clan_level" is not a whole number: "high".' }],
  });
  const whole = {
    ...{
      tag: '#2PP',
      name: '007',
      type: 'open',
      description: 'Say "hi",\nor go',
      location: 'France',
      isFamilyFriendly: true,
      badgeUrl: 'b.png',
    },
    ...{
      level: 1,
      points: 2,
      builderBasePoints: 3,
      versusPoints: 4,
      requiredTrophies: 5,
      warFrequency: 'always',
      warWinStreak: 6,
    },
    ...{
      warWins: 7,
      warTies: 8,
      warLosses: 9,
      warLeague: 'Gold League I',
      memberCount: 10,
      requiredBuilderBaseTrophies: 11,
    },
    ...{
      requiredVersusTrophies: 12,
      requiredTownhallLevel: 13,
      capitalHallLevel: 14,
      capitalPoints: 15,
      capitalLeague: 'Unranked',
    },
    ...{ meanMemberLevel: 16.5, meanMemberTrophies: 17.25, properties: {} },
  };
  const [first, second] = await clansOf(summary, Object.keys(whole).join(' '));
  expect(first).toEqual(whole);
  expect(second).toMatchObject({
    name: 'None',
    description: null,
    location: null,
    isFamilyFriendly: false,
    warTies: null,
    warLosses: null,
    meanMemberLevel: null,
  });
});

it('links members to players, and unlinks those who have left', async () => {
  const { game } = await load(
    clashClan('#2PP', [
      ['#P2Q', 10, 100],
      ['#P8Q', 20, 300],
    ]),
  );
  await load(
    clashClan('#2PP', [
      ['#P8Q', 21, 310],
      ['#P9Q', 1, 0],
    ]),
    game,
  );
  expect(
    (await server.game(game, 'players { nodes { playerId clan { tag } properties } }')).players.nodes,
  ).toEqual([
    { playerId: '#P2Q', clan: null, properties: { expLevel: 10, trophies: 100 } },
    { playerId: '#P8Q', clan: { tag: '#2PP' }, properties: { role: 'member', expLevel: 21, trophies: 310 } },
    { playerId: '#P9Q', clan: { tag: '#2PP' }, properties: { role: 'member', expLevel: 1, trophies: 0 } },
  ]);
});

it("lets a search's row add to a clan, and a whole clan replace it", async () => {
  const fields = 'points location capitalHallLevel meanMemberLevel';
  const summary = await load(clashClan('#2PP', [['#P2Q', 10, 100]]));
  const search = { items: [{ tag: '#2PP', clanPoints: 950, members: 1 }], paging: { cursors: {} } };
  expect(await load(search, summary.game)).toMatchObject({ stored: 1 });
  expect(await load(search, summary.game)).toMatchObject({ stored: 0, duplicates: 1 });
  expect(await clansOf(summary, fields)).toEqual([
    { points: 950, location: 'France', capitalHallLevel: 4, meanMemberLevel: 10 },
  ]);
  await load(clashClan('#2PP', [], { location: undefined }), summary.game);
  expect(await clansOf(summary, fields)).toEqual([
    { points: 900, location: null, capitalHallLevel: 4, meanMemberLevel: null },
  ]);
});

it("takes an exporter's mark for a missing text as missing", async () => {
  const summary = await load(lines('tag,location', 'a,\\N', 'b,NULL', 'c,nan', 'd,NA'));
  expect((await clansOf(summary, 'location')).map(({ location }) => location)).toEqual([
    null,
    null,
    null,
    'NA',
  ]);
});

it('rejects a row of totals', async () => {
  expect(await load(lines('tag,points', 'a,1', 'b,2', 'Total,3'))).toMatchObject({
    stored: 2,
    rejections: [{ line: 4, reason: 'The row is a total, not a clan.' }],
  });
});

it("averages members' numbers that come in quotes", async () => {
  const summary = await load(
    clashClan('#2PP', [
      ['#P2Q', '10', '100'],
      ['#P8Q', 20, '300'],
    ]),
  );
  expect(await clansOf(summary, 'meanMemberLevel meanMemberTrophies')).toEqual([
    { meanMemberLevel: 15, meanMemberTrophies: 200 },
  ]);
});

it('merges the rows of a clan that comes twice, as two imports would', async () => {
  const { game } = await database.load(
    'clans',
    lines('tag,name,points,motto', '#QPP,Owls,7,Hoot', '#2PP,Cats,1,', '#QPP,,8,'),
  );
  expect(
    await database.rows(
      'SELECT tag, clans.name, points, properties FROM clans JOIN games ON id = game_id WHERE slug = $1 ORDER BY 1',
      game,
    ),
  ).toEqual([
    { tag: '#2PP', name: 'Cats', points: 1, properties: {} },
    { tag: '#QPP', name: 'Owls', points: 8, properties: { motto: 'Hoot' } },
  ]);
});

it("takes names from the API's objects in a table that was not flattened", async () => {
  const summary = await load(
    lines(
      'tag,description,location,warLeague',
      `#2PP,{'a': 1},"{'id': 7, 'name': ""Côte d'Ivoire"", 'isCountry': True}",{'name': 'Gold League I'}`,
    ),
  );
  expect(await clansOf(summary, 'description location warLeague')).toEqual([
    { description: "{'a': 1}", location: "Côte d'Ivoire", warLeague: 'Gold League I' },
  ]);
});
