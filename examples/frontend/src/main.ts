import { client } from './client.js';
import { graphql } from './generated/index.js';

const RETENTION = graphql(`
  query Retention($game: String!, $offsets: [Int!]!) {
    game(slug: $game) {
      retention(input: { offsets: $offsets }) {
        series {
          overall {
            points {
              label
              rate
            }
          }
        }
      }
    }
  }
`);

const ask = client(process.env.COMEBACK_URL ?? 'http://127.0.0.1:4000', process.env.COMEBACK_KEY ?? '');
const { game } = await ask(RETENTION, { game: process.argv[2] ?? 'demo', offsets: [1, 7, 28] });

// `rate` is typed `number | null`, so a cohort that is too young can't be shown as 0% by mistake.
for (const { label, rate } of game.retention.series[0].overall.points)
  console.log(label, rate == null ? 'too early to say' : `${(100 * rate).toFixed(1)}%`);
