import assemble from 'watr/compile';

const PAGE_BYTES = 1 << 16;

interface Memory {
  buffer: ArrayBuffer;
  grow(pages: number): void;
}

/** TypeScript declares it for browsers only. */
declare const WebAssembly: {
  Module: new (bytes: unknown) => object;
  Instance: new (module: object) => { exports: { memory: Memory } };
};

/** `reserve` grows the functions' memory to at least so many bytes, which empties earlier views of it. */
export type Kernel<Functions> = Functions & { reserve: (bytes: number) => ArrayBuffer };

/** Compiles functions in WebAssembly's text format on first use. Each instance has a memory of its own. */
export function kernelMaker<Functions>(functions: string): () => Kernel<Functions> {
  let compiled: object | undefined;
  return () => {
    compiled ??= new WebAssembly.Module(assemble(`(module (memory (export "memory") 0) ${functions})`));
    const { memory, ...exported } = new WebAssembly.Instance(compiled).exports;
    return {
      ...(exported as Functions),
      reserve(bytes) {
        const lacking = bytes - memory.buffer.byteLength;
        if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
        return memory.buffer;
      },
    };
  };
}
