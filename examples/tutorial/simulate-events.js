// Prints two months of a simulated game's events as CSV, for the tutorial. The output is the same every time.
const PLAYERS = 1500;
const DAYS = 59;
const FIRST_DAY = Date.parse('2026-01-01T00:00:00Z');
const MODES = ['campaign', 'arena', 'puzzle'];

let seed = 1;

/** The next number from 0 to 1, from Park and Miller's generator. */
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}

const lines = ['user_id,timestamp,event,mode,price'];
for (let player = 1; player <= PLAYERS; player++) {
  const favouriteMode = MODES[player % MODES.length];
  const loyalty = random();
  let time = FIRST_DAY + (Math.floor(random() * DAYS) + 0.3) * 86_400_000;

  const log = (event, mode = '', price = '') => {
    time += Math.round(30 + random() * 300) * 1000;
    if (time < FIRST_DAY + DAYS * 86_400_000)
      lines.push([`p${player}`, new Date(time).toISOString(), event, mode, price].join());
  };

  log('tutorial_start');
  if (random() < 0.2) continue;
  log('tutorial_complete');
  do {
    do log('match', random() < 0.85 ? favouriteMode : MODES[Math.floor(random() * MODES.length)]);
    while (random() < 0.4 + 0.4 * loyalty);
    if (random() < 0.1 * loyalty) log('purchase', '', 4.99);
    time += Math.ceil(random() * random() * 4) * 86_400_000;
  } while (random() < 0.45 + 0.54 * loyalty);
}
console.log(lines.join('\n'));
