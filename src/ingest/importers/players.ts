import type { Json, Properties } from '../../entities/json.js';
import { canonicalIfTag } from '../../entities/tag.js';
import { findConflicts, playerWriter } from '../../store/write/player-writer.js';
import { FieldMapping, PLAYER_SPELLINGS } from '../field-mapping.js';
import { checkId, isNoId, looseName, quoted, type PlayerRecord } from '../records.js';
import { MISSING } from '../values/missing.js';
import { innerField } from '../values/python-literal.js';
import { flatReader, type FlatRecord } from './flat-records.js';
import type { Importer, ReadOptions } from './importer.js';
import { flatValues } from './json-records.js';
import { refuseOtherKind } from './record-kinds.js';

const FIELDS = {
  player: {
    isRequired: true,
    spellings: [...PLAYER_SPELLINGS.slice(0, -1), 'id', ...PLAYER_SPELLINGS.slice(-1)],
  },
  name: { spellings: ['name playername', 'nickname displayname', 'username'] },
  installedAt: {
    spellings: [
      'installedat installtime installtimestamp',
      'installdate installed',
      'firstopen firstopenat firstopentime firstseen firstseenat userfirstengagement',
      'signupdate signedupat registeredat registrationdate',
      'createdat',
      'regts regtime regdate registrationts registrationtime registertime signupts signuptime installts',
    ],
  },
};

type Field = keyof typeof FIELDS;

const CLAN_TAGS = ['clubtag', 'clantag'];

/** Makes the importer of Brawl Stars profiles, and of any table with a row for each player. */
export function playerImporter(options: ReadOptions): Importer<PlayerRecord, Field> {
  const mapping = new FieldMapping(FIELDS, options.columns ?? {});
  return {
    writer: playerWriter,
    mapping,
    namedValues: (value) => flatValues(value, mapping.hasKey),

    reader(layout, outcomes) {
      if (options.columns?.player === undefined) refuseOtherKind('players', layout);
      return flatReader(layout, mapping, outcomes, (record: FlatRecord<Field>) => {
        const playerId = record.playerId();
        record.refuseTotal(playerId, 'player');
        const name = record.field('name');
        const installedAt = record.field('installedAt');
        const isInstalled =
          installedAt !== undefined && !(typeof installedAt === 'string' && MISSING.test(installedAt));
        const properties = record.properties();
        const clanTag = clanTagIn(properties);
        return {
          playerId,
          name: name === undefined ? null : typeof name === 'string' ? name : JSON.stringify(name),
          installedAt: isInstalled ? layout.conventions.time(layout.columns.installedAt!, installedAt) : null,
          clanTag: isNoId(clanTag) ? null : canonicalIfTag(checkId("clan's tag", clanTag)),
          properties,
        };
      });
    },

    // Warns if rows with one id conflict. They may be two players of one name, or one who was in both arms of a test.
    async review(db, staging, _game, warn) {
      const { players, example, properties } = await findConflicts(db, await staging.incoming());
      if (players === 0) return;
      warn(
        `Players with several rows that differ in ${properties.map(quoted).join(', ')} keep the last values: ${players}, such as ${quoted(example)}. ` +
          'If another column tells them apart, pass --column player=<header>.',
      );
    },
  };
}

/** Finds a player's clan tag in a property such as `club.tag`, or inside a `club` or `clan` object saved as text. */
function clanTagIn(properties: Properties): Json | undefined {
  const column = Object.keys(properties).find(
    (key) => /^cl/i.test(key) && CLAN_TAGS.includes(looseName(key)),
  );
  if (column !== undefined) return properties[column];
  const clan = properties.club ?? properties.clan ?? null;
  const tag = innerField(clan, 'tag');
  return tag === clan ? undefined : tag;
}
