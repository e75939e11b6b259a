// Code page 949 adds to EUC-KR the 8,822 syllables that it lacks. The Encoding standard has them, but Node garbles them.

interface Decoder {
  decode(bytes: Uint8Array): string;
}

let added: Map<number | undefined, string> | undefined;

/** They lie in Unicode's order on the pairs of bytes that EUC-KR leaves free, whose second is a letter or above 0x80. */
function addedSyllables(euc: Decoder): Map<number | undefined, string> {
  const syllablesOfEuc = new Set<string>();
  const freePairs = [];
  for (let lead = 0x81; lead <= 0xc8; lead++) {
    for (let trail = 0x41; trail <= 0xfe; trail++) {
      const isFree = lead <= 0xa0 || trail <= 0xa0;
      if (isFree && /[a-z\x81-\xfe]/i.test(String.fromCharCode(trail))) freePairs.push(lead * 256 + trail);
      if (!isFree && lead >= 0xb0) syllablesOfEuc.add(euc.decode(Uint8Array.of(lead, trail)));
    }
  }
  const syllables = new Map<number | undefined, string>();
  for (let point = 0xac00; point <= 0xd7a3; point++) {
    const syllable = String.fromCharCode(point);
    if (!syllablesOfEuc.has(syllable)) syllables.set(freePairs[syllables.size], syllable);
  }
  return syllables;
}

/** Decodes whole characters, and leaves to `euc` all but the added ones. */
export function decodeKorean(bytes: Uint8Array, euc: Decoder): string {
  added ??= addedSyllables(euc);
  let text = "";
  let start = 0;
  for (let index = 0; index < bytes.length; index++) {
    const lead = bytes[index] as number;
    const syllable = lead > 0x80 && added.get(lead * 256 + (bytes[++index] as number));
    if (!syllable) continue;
    text += euc.decode(bytes.subarray(start, index - 1)) + syllable;
    start = index + 1;
  }
  return text + euc.decode(bytes.subarray(start));
}
