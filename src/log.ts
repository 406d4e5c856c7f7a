import { destination, pino } from 'pino';

/** JSON lines on standard error, which leaves standard output to a command's result. */
export const log = pino({ level: 'warn', base: null }, destination({ dest: 2, sync: true }));
