/** Limits how many tasks run at once, to the number given to the constructor. The rest wait, first in, first out. */
export class Queue {
  private readonly waiting: (() => void)[] = [];

  constructor(private freeSlots: number) {}

  async run<Result>(task: () => Promise<Result>): Promise<Result> {
    if (this.freeSlots > 0) this.freeSlots--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.freeSlots++;
    }
  }
}
