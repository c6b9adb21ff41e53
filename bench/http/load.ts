import { connect } from 'node:net';

export interface Load {
  connections: number;
  milliseconds: number;
  /** The body that every response must have. */
  expected: string;
}

/**
 * GETs `url` back to back on each connection, and counts the answers. Bare sockets leave the
 * processor to the server.
 */
export async function applyLoad(url: URL, load: Load): Promise<number> {
  const deadline = performance.now() + load.milliseconds;
  const counts = await Promise.all(
    Array.from({ length: load.connections }, () => requestUntil(deadline, url, load.expected)),
  );
  return counts.reduce((sum, count) => sum + count);
}

function requestUntil(deadline: number, url: URL, expected: string): Promise<number> {
  const request = `GET ${url.pathname} HTTP/1.1\r\nHost: ${url.host}\r\n\r\n`;
  return new Promise((resolve, reject) => {
    let answers = 0;
    let received = '';
    const socket = connect(Number(url.port), url.hostname, () => socket.write(request));
    socket
      .setEncoding('latin1')
      .on('error', reject)
      .on('end', () => reject(new Error(`${url.host} closed a connection.`)));
    socket.on('data', (text: string) => {
      received += text;
      const bodyStart = received.indexOf('\r\n\r\n') + 4;
      if (
        bodyStart < 4 ||
        received.length < bodyStart + Number(/content-length: (\d+)/i.exec(received)?.[1])
      )
        return;
      if (!received.startsWith('HTTP/1.1 200') || received.slice(bodyStart) !== expected) {
        return void socket.destroy(new Error(`${url.host} gave a wrong answer:\n${received}`));
      }
      received = '';
      answers++;
      if (performance.now() < deadline) return void socket.write(request);
      socket.destroy();
      resolve(answers);
    });
  });
}
