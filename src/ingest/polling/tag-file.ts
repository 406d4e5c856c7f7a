import { canonicalTag, isTag } from '../../entities/tag.js';
import { InputError } from '../../errors.js';
import { contentOf, firstBytesOf } from '../files/bytes.js';
import { detectEncoding } from '../files/encoding.js';
import { readText } from '../files/text.js';
import { listFiles } from '../files/list-files.js';
import { RawFile } from '../files/raw-file.js';
import { isTar, isZip } from '../files/signatures.js';
import { UnpackLimit } from '../files/unpack-limit.js';
import { quoted } from '../records.js';

/** Reads a file of player or clan tags, separated by commas or lines, with an optional header. Throws on other text. */
export async function readTagFile(path: string): Promise<string[]> {
  const [file] = await listFiles(path, () => undefined);
  if (file?.path !== path) throw new InputError(`${path} is a folder, not a file of tags.`);
  const text = await readWholeText(path);

  const tags = text.split(/\r\n?|\n/).flatMap((line, index) =>
    // Splits on spaces, commas, semicolons, quotes and brackets, so a JSON list such as `["#2PP", "#8QU"]` works too.
    line.split(/[\s,;"'[\]]+/).flatMap((word) => {
      if (isTag(canonicalTag(word))) return canonicalTag(word);
      // The pattern matches a header such as `tag`, `player_tags` or `clanId`.
      if (word === '' || (index === 0 && /^(player|club|clan)?_?(tag|id)?s?$/i.test(word))) return [];
      throw new InputError(
        `${path}, line ${index + 1}: ${quoted(word)} is not a tag. The file should hold only tags, with commas or lines between them.`,
      );
    }),
  );
  if (tags.length === 0) throw new InputError(`${path} has no tags.`);
  return tags;
}

async function readWholeText(path: string): Promise<string> {
  const file = RawFile.open(path);
  try {
    const content = contentOf(file, path, new UnpackLimit(file.size));
    const firstBytes = await firstBytesOf(content);
    if (isZip(firstBytes) || isTar(firstBytes, path))
      throw new InputError(`${path} is an archive or a workbook. Save the tags as text.`);
    let text = '';
    for await (const piece of readText(content, (await detectEncoding(content, undefined)).name))
      text += piece;
    return text;
  } finally {
    file.close();
  }
}
