/** Email addresses and URLs as PyPI judges them: with email-validator 2.3 and rfc3986 2.0. */

import { domainToASCII } from "node:url";

const ATOM = /^(?:[\w!#$%&'*+/=?^`{|}~-]|[^\0-\x7f\p{C}\p{Z}])+$/u;
const HOST_LABEL = /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/;
const RESERVED_DOMAIN = /(^|\.)(arpa|invalid|local|localhost|onion|test)$/;
const LONGEST_ADDRESS = 254;

/** Why an address is refused, if it is. */
export function emailFault(address: string): string | undefined {
  const [local = "", domain, extra] = address.split("@");
  if (domain === undefined || extra !== undefined) return "it needs exactly one `@`";
  if (!local.split(".").every((atom) => ATOM.test(atom)) || /^\p{M}/u.test(local)) {
    return "the part before the `@` is not valid";
  }
  // IDNA 2008 takes no symbols, though the URL standard does.
  const ascii = /^[\p{L}\p{M}\p{Nd}.-]+$/u.test(domain) ? domainToASCII(domain) : "";
  const labels = ascii.split(".");
  const hasMisplacedHyphen = /(^|\.)(-|(?!xn)[^.]{2}--)|-(\.|$)/iu.test(domain);
  if (hasMisplacedHyphen || !labels.every((label) => HOST_LABEL.test(label))) {
    return "the part after the `@` is no domain name";
  }
  if (labels.length < 2 || !/[a-z]$/.test(ascii) || RESERVED_DOMAIN.test(ascii)) {
    return "its domain is not a public one";
  }
  const length = Math.max(Buffer.byteLength(address), Buffer.byteLength(`${local}@${ascii}`));
  return length > LONGEST_ADDRESS ? `it is longer than ${LONGEST_ADDRESS} bytes` : undefined;
}

/** PyPI also takes some that lead nowhere, such as `http://`, which we do not. */
export function isAcceptedUrl(url: string): boolean {
  const pathAndQuery = /^https?:\/\/[^/?#\\]+([^#]*)/i.exec(url)?.[1];
  if (pathAndQuery === undefined || /[[\]]/.test(pathAndQuery)) return false;
  return !/\s/.test(url) && URL.canParse(url);
}
