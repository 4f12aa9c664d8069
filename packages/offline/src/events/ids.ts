// The ids that AWS gives to requests. Each is cut from the request's own, which costs less than further random bytes.
let last = { requestId: '', hex: '' };

/** The last answer is kept, since one request asks several times. */
function hexOf(requestId: string): string {
  if (requestId !== last.requestId) last = { requestId, hex: requestId.replaceAll('-', '') };
  return last.hex;
}

/** X-Ray's id of a trace, as in `Root=1-5759e988-bd862e3fe1be46a994272793`. */
export const traceRoot = (requestId: string, time: number): string =>
  `Root=1-${Math.floor(time / 1000).toString(16)}-${hexOf(requestId).slice(0, 24)}`;

/** The trace as a function gets it. Nothing is sampled here, unless the caller's header says so. */
export function traceOf(requestId: string, header = traceRoot(requestId, Date.now())): string {
  const parent = header.includes('Parent=') ? '' : `;Parent=${hexOf(requestId).slice(16)}`;
  return header + parent + (header.includes('Sampled=') ? '' : ';Sampled=0');
}

/** API Gateway's short id, as in `Nu9zmGzVIAMEa0w=`. */
export const extendedIdOf = (requestId: string): string => `${hexOf(requestId).slice(0, 15)}=`;
