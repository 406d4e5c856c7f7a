import { canonicalTag, isTag } from '../../entities/tag.js';
import { InputError } from '../../errors.js';
import { detectEncoding } from '../files/encoding.js';
import { readText } from '../files/text.js';
import { listFiles } from '../files/list-files.js';
import { quoted } from '../records.js';

/** Reads tags that are set off by commas or lines, under a heading or not. One that is no tag is an error. */
export async function readTagFile(path: string): Promise<string[]> {
  const [file] = await listFiles(path, () => undefined);
  if (file?.path !== path) throw new InputError(`${path} is a folder, not a file of tags.`);
  let text = '';
  for await (const piece of readText(path, (await detectEncoding(path, undefined)).name)) text += piece;

  const tags = text.split(/\r\n?|\n/).flatMap((line, index) =>
    line.split(/[\s,;"'[\]]+/).flatMap((word) => {
      if (isTag(canonicalTag(word))) return canonicalTag(word);
      if (word === '' || (index === 0 && /^(player|club|clan)?_?(tag|id)?s?$/i.test(word))) return [];
      throw new InputError(
        `${path}, line ${index + 1}: ${quoted(word)} is not a tag. The file should hold only tags, with commas or lines between them.`,
      );
    }),
  );
  if (tags.length === 0) throw new InputError(`${path} has no tags.`);
  return tags;
}
