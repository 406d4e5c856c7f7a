import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Product } from './product.js';

/** A product whose game `bench` holds these files, which are imported unless the folder has them from an earlier run. */
export async function loadedProduct(
  folder: string,
  name: string,
  files: { events?: string; players?: string },
): Promise<Product> {
  const product = await Product.open(join(folder, name));
  const mark = join(folder, name, 'loaded');
  await product.run('migrate');
  if (existsSync(mark)) return product;

  await product.run('game', 'create', 'bench');
  await product.run('game', 'update', 'bench', '--revenue', 'purchase:price', '--default-currency', 'USD');
  for (const [kind, file] of Object.entries(files))
    await product.run('import', kind, file, '--game', 'bench');
  await product.run('run', 'roll-up', '--game', 'bench');
  await product.settle();
  await writeFile(mark, '');
  return product;
}
