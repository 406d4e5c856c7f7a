import { lookup, type LookupAddress } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';
import { InputError } from '../../errors.js';

/** The IPv4 ranges that are not on the public internet, such as private, loopback, link-local and multicast ones. */
const SPECIAL_IPV4 = [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.0.2.0/24',
  '192.88.99.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '198.51.100.0/24',
  '203.0.113.0/24',
  '224.0.0.0/3',
];

/** A `BlockList` also applies its IPv4 ranges to IPv4-mapped IPv6 addresses, such as `::ffff:10.0.0.1`. */
const SPECIAL = networkList([
  ...SPECIAL_IPV4,
  // NAT64 reaches the IPv4 address in the last 32 bits.
  ...SPECIAL_IPV4.map((range) => `64:ff9b::${range.replace(/\d+$/, (bits) => String(96 + Number(bits)))}`),
  // Teredo and 6to4, which tunnel to an IPv4 address, and the ranges for documentation.
  '2001::/23',
  '2002::/16',
  '2001:db8::/32',
  '3fff::/20',
]);
/** All of IPv4, global unicast IPv6, and NAT64. The rest of IPv6 is local, multicast or reserved. */
const ROUTABLE = networkList(['0.0.0.0/0', '2000::/3', '64:ff9b::/96']);

const REFUSAL =
  "The webhook's address is private, loopback or link-local. To allow it, add its network to COMEBACK_WEBHOOK_ALLOWED_NETWORKS.";

/** Whether a webhook may be sent to an IP address: it is public, or in one of `allowedNetworks`, such as `10.0.0.0/8`. */
export function isAllowedAddress(address: string, allowedNetworks: readonly string[]): boolean {
  if (isIP(address) === 0) return false;
  const family = familyOf(address);
  return (
    networkList(allowedNetworks).check(address, family) ||
    (ROUTABLE.check(address, family) && !SPECIAL.check(address, family))
  );
}

/**
 * Parses a webhook's URL, and throws if it is malformed or its host is an IP address that isn't allowed. A host name is
 * checked by `guardedLookup`, as it is resolved. No message quotes the URL, which is a secret.
 */
export function checkWebhookUrl(text: string, allowedNetworks: readonly string[]): URL {
  if (!/^https?:\/\/\S+$/i.test(text) || text.length > 2000 || !URL.canParse(text))
    throw new InputError(
      "A webhook's url must be like https://host/path, with no spaces and up to 2000 characters.",
    );
  const url = new URL(text);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (isIP(host) !== 0 && !isAllowedAddress(host, allowedNetworks)) throw new InputError(REFUSAL);
  return url;
}

/**
 * Makes a socket's `lookup`, which fails unless all of a host's addresses are allowed. The socket connects to the very
 * addresses that were checked, so a second DNS answer can't replace them.
 */
export function guardedLookup(
  allowedNetworks: readonly string[],
  resolve: LookupFunction = lookup,
): LookupFunction {
  return (host, options, callback) => {
    resolve(host, { ...options, all: true }, (error, found) => {
      const addresses = found as LookupAddress[];
      if (error) callback(error, []);
      else if (!addresses.every(({ address }) => isAllowedAddress(address, allowedNetworks)))
        callback(new InputError(REFUSAL), []);
      else if (options.all) callback(null, addresses);
      else callback(null, addresses[0]!.address, addresses[0]!.family);
    });
  };
}

function networkList(networks: readonly string[]): BlockList {
  const list = new BlockList();
  for (const network of networks) {
    const [address, bits] = network.split('/') as [string, string?];
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  return list;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 4 ? 'ipv4' : 'ipv6';
}
