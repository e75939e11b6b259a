import { expect } from "chai";
import { createParser } from "eventsource-parser";
import fc from "fast-check";
import { formatEvent, lines, ndjson, sse } from "tryline/http";
import { SEED } from "../../../support/helpers.js";
import { outcomeOf, piecesOf, replyOf, reportOf, splitsOf } from "./chunks.js";

const numRuns = Number(process.env.PROPERTY_RUNS ?? 100);
const ending = fc.constantFrom("\n", "\r", "\r\n");
const mark = fc.constantFrom("", "\uFEFF");
const textOf = (...units) =>
  fc.string({ unit: fc.constantFrom("a", " ", ":", "é", "€", "😀", "\u2028", ...units), maxLength: 4 });

/** Expects the same report of a body however it is split. */
async function expectAtEverySplit(read, bytes, type, expected) {
  for (const chunks of splitsOf(Buffer.from(bytes)))
    expect(await reportOf(read(replyOf(chunks, type)))).to.eql(expected);
}

describe("the event parser", () => {
  const message = (data, id = "") => ({ event: "message", data, id });

  /** eventsource-parser gives an id only with the event that sets it, and waits to see what follows a last CR. */
  function referenceEventsOf(bytes) {
    const events = [];
    let last = "";
    const parser = createParser({
      onId: (id) => (last = id),
      onEvent: ({ event = "message", data, id = last }) => events.push({ event, data, id: (last = id) }),
    });
    parser.feed(new TextDecoder().decode(bytes).replace(/\r$/, "\r\n"));
    return events;
  }

  it("agrees with eventsource-parser, split at every byte", async () => {
    const name = fc.oneof(
      fc.constantFrom("data", "data", "data", "event", "retry"),
      fc.constantFrom("data", "", "Data", " data", "datas", "events", "even", "ids"),
    );
    const field = fc.oneof(
      name,
      fc.tuple(name, fc.constantFrom(":", ": "), textOf("\0", "\uFEFF", "1")).map((it) => it.join("")),
    );
    // An id comes with data, as the reference does not tell of one that comes alone.
    const id = textOf("\0").map((text) => `id:${text}\ndata`);
    const body = fc.array(fc.tuple(fc.oneof(field, field, id, fc.constant("")), ending), {
      maxLength: 12,
      size: "max",
    });
    let events = 0;
    const property = async (start, rows, rest) => {
      const bytes = Buffer.from(start + rows.flat().join("") + rest);
      const expected = referenceEventsOf(bytes);
      events += expected.length;
      await expectAtEverySplit(sse, bytes, undefined, expected);
    };
    await fc.assert(fc.asyncProperty(mark, body, fc.constantFrom("", "\n\n", "data: cut"), property), {
      seed: SEED,
      numRuns,
    });
    expect(events).to.be.above(numRuns / 2);
  });

  it("keeps an id that comes alone, until an empty one", () =>
    expectAtEverySplit(sse, "id: 1\n\ndata: a\n\ndata: b\n\nid\ndata: c\n\n", undefined, [
      message("a", "1"),
      message("b", "1"),
      message("c"),
    ]));

  it("reads UTF-8 whatever the label, with bad bytes replaced as the standard says", () =>
    expectAtEverySplit(sse, Buffer.from("data: \xC3\xA9\xE2\x82\n\n", "latin1"), "Text/Event-Stream; charset=latin1", [
      message("é\uFFFD"),
    ]));

  it("bounds the bytes of one event, after the events before it", async () => {
    const read = (request) => sse(request, { maxLength: 12 });
    const over = "DecodeError: an event is over maxLength (12)";
    await expectAtEverySplit(read, "data: €€\n\n:ping\n:ping\n:ping\ndata: €€a\n\n", undefined, [message("€€"), over]);
    await expectAtEverySplit(read, "data: a\ndata: b\n\ndata: abc\ndata: abc\ndata: a\n\n", undefined, [
      message("a\nb"),
      over,
    ]);
    await expectAtEverySplit(read, ": a comment with no end", undefined, [over]);
  });
});

describe("formatEvent", () => {
  it("writes one event that reads back, whatever its data holds", async () => {
    const events = fc.record({ event: textOf(), id: textOf(), data: textOf("\n", "\r", "\r\n", "\n\ndata: x", "\0") });
    const property = async ({ event, id, data }) => {
      const read = await outcomeOf(sse(replyOf([Buffer.from(formatEvent({ event, id, data }))])));
      expect(read).to.eql([{ event: event || "message", id, data: data.replace(/\r\n?/g, "\n") }]);
    };
    await fc.assert(fc.asyncProperty(events, property), { seed: SEED, numRuns });
  });

  it("leaves out what a reader assumes", () => {
    expect(formatEvent({ event: "message", id: "", data: "" })).to.equal("data: \n\n");
    expect(formatEvent({ event: "end", id: "7", data: "a\nb" })).to.equal("event: end\nid: 7\ndata: a\ndata: b\n\n");
  });

  it("refuses what the format cannot hold", () => {
    expect(() => formatEvent({ event: "a\ndata: b", data: "" })).to.throw(/event must be a string with no line break/);
    expect(() => formatEvent({ id: "a\r", data: "" })).to.throw(/id must be a string with no line break/);
    expect(() => formatEvent({ data: { a: 1 } })).to.throw(/data must be a string/);
    expect(() => formatEvent("text")).to.throw(/must be an object such as \{ data \}/);
  });
});

describe("the line parser", () => {
  const ENCODINGS = {
    "utf-8": (text) => Buffer.from(text),
    "utf-16le": (text) => Buffer.from(text, "utf16le"),
    "utf-16be": (text) => Buffer.from(text, "utf16le").swap16(),
  };

  it("agrees with split, in UTF-8 and UTF-16, split at every byte", async () => {
    // In UTF-16 these two hold the bytes of LF and CR.
    const rows = fc.array(fc.tuple(textOf("\u0A0D", "\u010A"), ending), { maxLength: 4 });
    const property = async (charset, start, parts, rest) => {
      const text = parts.flat().join("") + rest;
      const expected = text.split(/\r\n|[\r\n]/);
      if (expected.at(-1) === "") expected.pop();
      const type = start ? "text/plain; charset=latin1" : `text/plain; charset=${charset}`;
      await expectAtEverySplit(lines, ENCODINGS[charset](start + text), type, expected);
    };
    const charsets = fc.constantFrom(...Object.keys(ENCODINGS));
    await fc.assert(fc.asyncProperty(charsets, mark, rows, textOf(), property), { seed: SEED, numRuns });
  });

  it("reads the declared charset", async () => {
    await expectAtEverySplit(lines, [0xef, 0x80, 0x0a, 0xe9], "text/csv; charset=windows-1252", ["ï€", "é"]);
    await expectAtEverySplit(lines, [0x93, 0xfa, 0x0d, 0x0a], "text/plain; charset=cp932", ["日"]);
    await expectAtEverySplit(lines, [0x8c, 0x63, 0x0a], "text/plain; charset=cp949", ["똠"]);
    await expectAtEverySplit(lines, [0xff, 0xfe, 0, 0, 0x61, 0, 0, 0], "", ["DecodeError: unknown charset utf-32"]);
    await expectAtEverySplit(lines, "a", "text/plain; charset=klingon", ["DecodeError: unknown charset klingon"]);
  });

  it("names the line with bad bytes or too many, after the lines before it", async () => {
    const bad = Buffer.from("a\r\n\r\nb\xFF\nc", "latin1");
    await expectAtEverySplit(lines, bad, "text/plain", ["a", "", "DecodeError: line 3: it is not valid utf-8"]);
    const read = (request) => lines(request, { maxLength: 3 });
    await expectAtEverySplit(read, "€\r\n€a\n", "text/plain", ["€", "DecodeError: line 2: it is over maxLength (3)"]);
  });

  it("gives JSON values, falsy ones too, and passes over blank lines", () =>
    expectAtEverySplit(ndjson, '\uFEFF{"a":1}\r\n\r\n \t\nnull\n0\n\uFEFF""', "", [{ a: 1 }, null, 0, ""]));

  it("reads JSON as UTF-8 whatever the label, which serves for other bytes", async () => {
    const mixed = Buffer.concat([Buffer.from('"Zoë"\n'), Buffer.from('"Zoë"\n', "latin1")]);
    await expectAtEverySplit(ndjson, mixed, "application/x-ndjson; charset=ISO-8859-1", ["Zoë", "Zoë"]);
    await expectAtEverySplit(ndjson, '"Zoë"', "application/x-ndjson; charset=binary", ["Zoë"]);
  });
});

describe("a long line in small chunks", () => {
  // Work that grew with the square of the length would take many minutes here.
  const LENGTH = 15_000_000;

  it("is read in linear time", async () => {
    const chunks = piecesOf(Buffer.from(`data:${"x".repeat(LENGTH)}\n\n`), 200);
    expect((await outcomeOf(sse(replyOf(chunks))))[0].data).to.have.length(LENGTH);
    expect((await outcomeOf(lines(replyOf(chunks))))[0]).to.have.length(LENGTH + 5);
  });

  it("is, and so is an event of many lines near its limit", async () => {
    const chunks = piecesOf(Buffer.from(`${"data:0123456789\n".repeat(200_000)}\n`), 65_536);
    expect((await outcomeOf(sse(replyOf(chunks), { maxLength: 2_300_000 })))[0].data).to.have.length(2_199_999);
  });
});
