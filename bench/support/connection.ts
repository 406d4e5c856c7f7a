import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

/** One keep-alive connection. Node's own client would take as much of the machine as the server under test. */
export class Connection {
  private received = '';
  private settle: ((response: string) => void) | undefined;

  private constructor(
    private readonly socket: Socket,
    private readonly head: string,
  ) {
    socket.setNoDelay().setEncoding('latin1');
    socket.on('data', (text: string) => {
      this.received += text;
      const length = /content-length: (\d+)/i.exec(this.received)?.[1];
      const start = this.received.indexOf('\r\n\r\n') + 4;
      if (start >= 4 && this.received.length >= start + Number(length)) this.settle?.(this.received);
    });
    socket.on('close', () => this.settle?.('The server closed the connection.'));
  }

  /** False once the server has closed it, as it does after a while without a request. */
  get isOpen(): boolean {
    return this.socket.writable;
  }

  static async open({ hostname, port, pathname, search }: URL, key: string): Promise<Connection> {
    const socket = connect(Number(port), hostname);
    await once(socket, 'connect');
    const headers = `host: bench\r\nauthorization: Bearer ${key}\r\ncontent-type: application/json`;
    return new Connection(socket, `POST ${pathname}${search} HTTP/1.1\r\n${headers}`);
  }

  /** Throws unless the response matches `expected`. */
  async post(body: string, expected: RegExp): Promise<void> {
    this.received = '';
    this.socket.write(`${this.head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
    const response = await new Promise<string>((resolve) => (this.settle = resolve));
    if (!expected.test(response)) throw new Error(`Expected ${expected.source}: ${response}`);
  }

  close(): void {
    this.socket.destroy();
  }
}
