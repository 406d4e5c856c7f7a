import { Arg, Ctx, Mutation, Resolver } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Job } from '../../entities/job.js';
import type { Schedule } from '../../entities/schedule.js';
import type { ExportFormat } from '../../jobs/export/encoders.js';
import { exportUnderRoot } from '../../jobs/export/job.js';
import { scheduleJob } from '../../jobs/schedules.js';
import { enumType } from '../common/enums.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { CRON, ScheduleType } from '../schedules/types.js';

type Format = Uppercase<ExportFormat>;

const FormatEnum = enumType<Format>('ExportFormat', 'The kind of file that an export writes.', {
  PARQUET: 'Parquet files, which are typed and compressed, for Spark, Trino and DuckDB.',
  CSV: 'CSV files, for spreadsheets. Text that begins like a formula gets an apostrophe in front.',
});
const FORMAT_OPTIONS = {
  defaultValue: 'PARQUET',
  description: 'The file format to write. Each format is exported to a folder of its own.',
};

const toExportFormat = (format: Format): ExportFormat => format.toLowerCase() as ExportFormat;

@Resolver()
export class ExportResolver {
  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description:
      "Queues a job that exports a game's data to `<format>/<slug>` under the server's `COMEBACK_EXPORT_ROOT`. Only the files that have changed since the last export are written.",
  })
  async exportGame(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('format', () => FormatEnum, FORMAT_OPTIONS) format: Format,
    @Ctx() { db, principal, scheduler, config }: Context,
  ): Promise<Job> {
    const game = await authorisedGame(db, principal, slug);
    return scheduler.enqueue({
      gameId: game.id,
      name: 'export',
      parameters: exportUnderRoot(config.exportRoot, game, toExportFormat(format)),
    });
  }

  @Needs('ADMIN')
  @Mutation(() => ScheduleType, {
    description:
      'Runs `exportGame` on a schedule. This replaces any schedule that it made for the same game and format.',
  })
  async scheduleExport(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('cron', () => String, CRON) cron: string,
    @Arg('format', () => FormatEnum, FORMAT_OPTIONS) format: Format,
    @Ctx() { db, principal, config }: Context,
  ): Promise<Schedule> {
    const game = await authorisedGame(db, principal, slug);
    const parameters = exportUnderRoot(config.exportRoot, game, toExportFormat(format));
    return scheduleJob(db, game, cron, { job: 'export', name: parameters.to, parameters });
  }
}
