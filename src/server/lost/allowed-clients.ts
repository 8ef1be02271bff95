import { BlockList, isIPv6, type Socket } from 'node:net';

/** Who may ask, by address. With no networks, everybody. */
export function clientsOf(networks: readonly string[]): (socket: Socket) => boolean {
  if (networks.length === 0) return () => true;
  const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');
  const listed = new BlockList();
  for (const [address, length] of networks.map((network) => network.split('/')))
    listed.addSubnet(address, Number(length), familyOf(address));
  const verdicts = new WeakMap<Socket, boolean>();
  return (socket) => {
    const address = socket.remoteAddress ?? '';
    const verdict = verdicts.get(socket) ?? listed.check(address, familyOf(address));
    verdicts.set(socket, verdict);
    return verdict;
  };
}
