import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Target {
  url: string;
  key: string;
  /** A request's body; another each time. */
  body: () => string;
}

/** One keep-alive connection. Node's own client would take as much of the machine as the server under test. */
class Connection {
  private received = '';
  private settle: ((response: string) => void) | undefined;

  private constructor(
    private readonly socket: Socket,
    private readonly target: Target,
  ) {
    socket.setNoDelay().setEncoding('latin1');
    socket.on('data', (text: string) => {
      this.received += text;
      const length = /content-length: (\d+)/i.exec(this.received)?.[1];
      const start = this.received.indexOf('\r\n\r\n') + 4;
      if (start >= 4 && this.received.length >= start + Number(length)) this.settle?.(this.received);
    });
  }

  static async open(target: Target): Promise<Connection> {
    const { hostname, port } = new URL(target.url);
    const socket = connect(Number(port), hostname);
    await once(socket, 'connect');
    return new Connection(socket, target);
  }

  async ask(): Promise<void> {
    const body = this.target.body();
    const headers = `host: bench\r\nauthorization: Bearer ${this.target.key}\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
    this.received = '';
    this.socket.write(`POST /graphql HTTP/1.1\r\n${headers}\r\n\r\n${body}`);
    const response = await new Promise<string>((resolve) => (this.settle = resolve));
    if (!/"s\d+"/.test(response)) throw new Error(`Expected a label: ${response}`);
  }

  close(): void {
    this.socket.destroy();
  }
}

async function withConnections<Result>(
  target: Target,
  count: number,
  work: (connections: Connection[]) => Promise<Result>,
): Promise<Result> {
  const connections = await Promise.all(Array.from({ length: count }, () => Connection.open(target)));
  return work([...connections]).finally(() => {
    for (const connection of connections) connection.close();
  });
}

/** Requests a second, when each of some connections asks again as soon as it has an answer. */
export function throughput(target: Target, clients: number, ms: number): Promise<number> {
  return withConnections(target, clients, async (connections) => {
    const start = performance.now();
    let answers = 0;
    await Promise.all(
      connections.map(async (connection) => {
        for (; performance.now() - start < ms; answers++) await connection.ask();
      }),
    );
    return (1000 * answers) / (performance.now() - start);
  });
}

/** Latencies at a steady rate. Requests are sent whether or not earlier ones are answered, so a stall counts in full. */
export function latencies(target: Target, perSecond: number, ms: number): Promise<number[]> {
  return withConnections(target, 200, async (idle) => {
    const start = performance.now();
    const answers: Promise<number>[] = [];
    for (let due = start; due < start + ms; due += 1000 / perSecond) {
      if (due > performance.now()) await sleep(due - performance.now());
      const sent = performance.now();
      while (idle.length === 0) await sleep(1);
      const connection = idle.pop()!;
      answers.push(
        connection.ask().then(() => {
          idle.push(connection);
          return performance.now() - sent;
        }),
      );
    }
    return Promise.all(answers);
  });
}
