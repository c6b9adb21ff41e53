/** Node's response of HTTP/1, or of HTTP/2, which tells only through its stream. */
export interface NodeResponse {
  destroyed?: boolean;
  stream?: { destroyed: boolean; closed: boolean };
}

export function hasClientLeft(response: NodeResponse | undefined): boolean {
  return Boolean(response?.destroyed || response?.stream?.destroyed || response?.stream?.closed);
}
