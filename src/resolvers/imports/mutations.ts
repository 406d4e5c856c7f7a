import { Arg, Ctx, FieldResolver, ID, Int, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Game } from '../../entities/game.js';
import type { Job } from '../../entities/job.js';
import type { Upload } from '../../entities/upload.js';
import { checkRequest } from '../../ingest/import-request.js';
import { toReadOptions } from '../../ingest/upload-reading.js';
import type { ImportParameters } from '../../jobs/import-upload.js';
import { previewUpload, type ImportPreview } from '../../jobs/preview-upload.js';
import { requireImportOf } from '../../store/imports/records.js';
import {
  createUpload,
  deleteUpload,
  findUpload,
  renewUpload,
  requireCompleteUpload,
  requireUpload,
} from '../../store/imports/uploads.js';
import { REPORT_COST } from '../common/cost.js';
import { Needs } from '../common/permissions.js';
import { SafeInt } from '../common/scalars.js';
import type { Context } from '../context.js';
import { GAME_SLUG, GameType } from '../games/types.js';
import { JobType } from '../jobs/types.js';
import { ImportInput, ImportPreviewType, UploadType } from './upload-types.js';

const UPLOAD_ID = { description: "The upload's id." };
const READING = { description: 'The kind of record in the file, and any corrections to how it is read.' };

@Resolver(() => GameType)
export class UploadResolver {
  @Needs('ADMIN')
  @FieldResolver(() => UploadType, {
    nullable: true,
    description:
      'The upload with this id. Null if there is none, as after its import or its expiry. Needs `ADMIN`.',
  })
  upload(
    @Root() game: Game,
    @Arg('id', () => ID, UPLOAD_ID) id: string,
    @Ctx() { db }: Context,
  ): Promise<Upload | null> {
    return findUpload(db, game.id, id);
  }

  @Needs('ADMIN')
  @FieldResolver(() => ImportPreviewType, {
    complexity: 4 * REPORT_COST,
    description: 'Shows how an upload would be imported, and stores nothing. Needs `ADMIN`.',
  })
  async importPreview(
    @Root() game: Game,
    @Arg('upload', () => ID, UPLOAD_ID) id: string,
    @Arg('input', () => ImportInput, READING) input: ImportInput,
    @Ctx() { db, config }: Context,
  ): Promise<ImportPreview> {
    return previewUpload(
      db,
      game,
      await requireCompleteUpload(db, game.id, id),
      toReadOptions(input),
      config,
    );
  }
}

@Resolver()
export class ImportMutations {
  @Needs('ADMIN')
  @Mutation(() => UploadType, {
    description:
      "Starts the upload of a file to import. Then send the file's bytes with `PUT /uploads/<id>`.",
  })
  async createUpload(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('name', () => String, {
      description: "The file's name, of 1 to 255 characters. That of a Brotli file must end in `.br`.",
    })
    name: string,
    @Arg('bytes', () => SafeInt, { description: "The file's size in bytes, up to 1 GB (1,073,741,824)." })
    bytes: number,
    @Ctx() { db, principal }: Context,
  ): Promise<Upload> {
    return createUpload(db, (await authorisedGame(db, principal, slug)).id, name, bytes);
  }

  @Needs('ADMIN')
  @Mutation(() => ID, { description: 'Deletes an upload without importing it, and returns its id.' })
  async deleteUpload(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('upload', () => ID, UPLOAD_ID) id: string,
    @Ctx() { db, principal }: Context,
  ): Promise<string> {
    const game = await authorisedGame(db, principal, slug);
    await deleteUpload(db, (await requireUpload(db, game.id, id)).id);
    return id;
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description:
      "Queues the import of an upload, which is deleted when the job succeeds. The job's result has the import's `number` and its counts. A job that fails or is cancelled leaves the rows that it has stored, which `undoImport` takes out.",
  })
  async importUpload(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('upload', () => ID, UPLOAD_ID) id: string,
    @Arg('input', () => ImportInput, READING) input: ImportInput,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const game = await authorisedGame(db, principal, slug);
    const upload = await requireCompleteUpload(db, game.id, id);
    const parameters: ImportParameters = { uploadId: upload.id, ...toReadOptions(input) };
    await checkRequest(db, game, { ...parameters.options, kind: parameters.kind, game: slug, paths: [] });
    await renewUpload(db, upload.id);
    return scheduler.enqueue({ gameId: game.id, name: 'import', parameters });
  }

  @Needs('ADMIN')
  @Mutation(() => JobType, {
    description:
      "Queues a job that takes out the rows that an import added. The job's result counts them, and its `kept` says what could not be taken back.",
  })
  async undoImport(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('number', () => Int, { description: "The import's `number`." }) number: number,
    @Ctx() { db, principal, scheduler }: Context,
  ): Promise<Job> {
    const game = await authorisedGame(db, principal, slug);
    const { id: importId } = await requireImportOf(db, game, number);
    return scheduler.enqueue({ gameId: game.id, name: 'undo-import', parameters: { importId } });
  }
}
