import type { Upload } from '../entities/upload.js';
import type { Db } from '../store/database.js';
import { readChunk } from '../store/imports/uploads.js';
import { RawFile } from './files/raw-file.js';

/** A copy of an upload, or of its start, in a temporary file of this process. */
export class UploadedFile {
  readonly file = RawFile.temporary();

  private constructor(
    private readonly db: Db,
    readonly upload: Upload,
  ) {}

  /** Runs `work` with a copy that is still empty, and then deletes the copy. */
  static async use<Result>(
    db: Db,
    upload: Upload,
    work: (uploaded: UploadedFile) => Promise<Result>,
  ): Promise<Result> {
    const uploaded = new UploadedFile(db, upload);
    try {
      return await work(uploaded);
    } finally {
      uploaded.file.close();
    }
  }

  get isWhole(): boolean {
    return this.file.size === this.upload.bytes;
  }

  /** Extends the copy until it has at least `bytes`, or the whole upload. */
  async fetch(bytes: number, onProgress?: (fraction: number) => void): Promise<void> {
    const { db, file, upload } = this;
    while (file.size < bytes && !this.isWhole) {
      file.append(await readChunk(db, upload.id, file.size));
      onProgress?.(file.size / upload.bytes);
    }
  }
}
