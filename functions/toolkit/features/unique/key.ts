import { encodeKey } from '../../model/key.js';

/** Rules admit only printable ASCII here, where every language agrees on lower case. */
export function reservationKey(value: string): string {
  return encodeKey(value.toLowerCase());
}
