import { gzipSync } from "node:zlib";
import { type } from "arktype";
import { expect } from "chai";
import { Try } from "tryline";
import { DecodeError } from "tryline/http";
import * as v from "valibot";
import { z } from "zod";
import { rejection, script } from "../../support/helpers.js";
import { importClient, onEachTransport, pour, replying, serve } from "./server.js";

const reply = async (body, contentType, status) =>
  (await replying(body, contentType ? { "content-type": contentType } : {}, status)).api.get("/");

async function decodeError(reader) {
  const error = await rejection(reader.get());
  expect(error).to.be.instanceOf(DecodeError).and.include({ status: 200, transient: false, retryable: false });
  return error;
}

const TEXT = '{"name":"“Zoë” €5"}';
const utf16 = Buffer.from(`\ufeff${TEXT}`, "utf16le");
const cp1252 = Buffer.from('{"name":"\x93Zo\xeb\x94 \x805"}', "latin1");

onEachTransport("http bodies", () => {
  for (const [title, body, contentType, text = TEXT] of [
    ["UTF-8", TEXT, "application/json"],
    ["a UTF-8 mark", `\ufeff${TEXT}`, "application/json; charset=utf-8"],
    ["a UTF-8 mark against the declared charset", `\ufeff${TEXT}`, "application/json; charset=iso-8859-1"],
    ["a UTF-16LE mark", utf16, "application/json"],
    ["a UTF-16BE mark", Buffer.from(utf16).swap16(), "application/json; charset=utf-16"],
    ["declared UTF-16", utf16.subarray(2), "application/json; charset=UTF-16LE"],
    ["windows-1252", cp1252, "application/json;CHARSET=Windows-1252"],
    ["windows-1252 under the name ISO-8859-1", cp1252, 'text/plain; charset="ISO-8859-1"; format=flowed'],
    ["Shift_JIS", Buffer.from("2293fa967b22", "hex"), "application/json; charset='sHIFT_jis'", '"日本"'],
    ["application/problem+json", TEXT, "application/problem+json"],
    ["no content type", TEXT],
    ["a wrong content type", TEXT, "text/html"],
  ]) {
    it(`reads ${title}, as text, as JSON and in an error`, async () => {
      const request = await reply(body, contentType);
      expect(await request.text().get()).to.equal(text);
      expect(await request.json().get()).to.eql(JSON.parse(text));
      expect((await rejection((await reply(body, contentType, 400)).get())).body).to.eql(JSON.parse(text));
    });
  }

  it("names an unknown charset, and bytes that do not fit theirs", async () => {
    expect((await decodeError((await reply(TEXT, "a/b; charset=klingon")).text())).message).to.match(
      /unknown charset klingon$/,
    );
    expect((await decodeError((await reply(cp1252)).text())).message).to.match(/the body is not valid utf-8$/);
    expect(await (await reply("", "a/b; charset=klingon")).text().get()).to.equal("");
  });

  it("joins a body that drips a byte at a time", async () => {
    const { api } = await serve(async (response) => {
      for (const byte of Buffer.from(TEXT)) await new Promise((done) => response.write(Buffer.of(byte), done));
      response.end();
    });
    expect(await api.get("/").json().get()).to.eql(JSON.parse(TEXT));
  });

  it("gives the bytes untouched", async () => {
    expect(await (await reply(utf16)).bytes().get()).to.eql(new Uint8Array(utf16));
  });

  it("gives undefined for an empty body, and lets the schema decide", async () => {
    for (const request of [await reply("", undefined, 204), await reply(""), await reply("\r\n")]) {
      expect(await request.json().get()).to.equal(undefined);
      expect(await request.json(z.string().default("none")).get()).to.equal("none");
    }
    expect((await decodeError((await reply("")).json(z.string()))).message).to.include("undefined");
    expect(await (await replying(TEXT)).api.head("/").text().get()).to.equal("");
  });

  it("says that HTML came where JSON was expected", async () => {
    for (const request of [await reply("\n<!DOCTYPE html>", "application/json"), await reply("<h1>", "text/html")]) {
      expect((await decodeError(request.json())).message).to.include("expected JSON but got HTML");
    }
  });

  it("gives the parser's reason for other invalid JSON", async () => {
    const error = await decodeError((await reply('{"a":')).json());
    expect(error.cause).to.be.instanceOf(SyntaxError);
    expect(error.message).to.include("invalid JSON").and.include(error.cause.message);
    expect(error.issues).to.eql([]);
  });

  for (const [library, schema] of Object.entries({
    zod: z.object({ ids: z.array(z.string().transform(Number)) }),
    "async zod": z.object({ ids: z.array(z.string().transform(async (id) => Number(id))) }),
    valibot: v.object({ ids: v.array(v.pipe(v.string(), v.transform(Number))) }),
    "async valibot": v.objectAsync({
      ids: v.arrayAsync(
        v.pipeAsync(
          v.string(),
          v.transformAsync(async (id) => Number(id)),
        ),
      ),
    }),
    ArkType: type({ ids: "string.numeric.parse[]" }),
  })) {
    it(`gives the output of a schema of ${library}, or its issues with their paths`, async () => {
      expect(await (await reply('{"ids":["1"]}')).json(schema).get()).to.eql({ ids: [1] });
      const { issues, message } = await decodeError((await reply('{"ids":["1",true,true,true,true]}')).json(schema));
      expect(issues).to.have.length(4);
      expect(message).to.include(`body.ids.1: ${issues[0].message}`).and.not.include("body.ids.4");
    });
  }

  it("reports an issue that has no path, and a schema that throws", async () => {
    const request = await reply("1");
    expect((await decodeError(request.json(v.string()))).message).to.include("failed: body: Invalid type");
    const cause = new Error("oops");
    const throwing = v.pipeAsync(
      v.number(),
      v.transformAsync(() => Promise.reject(cause)),
    );
    expect(await decodeError(request.json(throwing))).to.include({ cause });
  });

  describe("maxBytes", () => {
    it("allows exactly that many bytes", async () => {
      const { api } = await replying("12345");
      expect(await api.get("/", { maxBytes: 5 }).text().get()).to.equal("12345");
      expect((await decodeError(api.get("/", { maxBytes: 4 }).text())).message).to.include("over maxBytes (4)");
    });

    it("stops an endless body and closes its connection, also for a live response", async () => {
      const { api, requests } = await serve((response) => pour(response));
      const request = api.get("/", { maxBytes: 100_000 });
      await decodeError(request.bytes());
      await decodeError(request.response((response) => Try.of(() => response.text())));
      await Promise.all(requests.map(({ closed }) => closed));
    });

    it("refuses gzip that expands to a gigabyte, within a 256 MB heap", async () => {
      const member = gzipSync(Buffer.alloc(2 ** 24));
      const { origin } = await replying(Buffer.concat(Array(64).fill(member)), { "content-encoding": "gzip" });
      const printed = await script(
        `${importClient()}
         for (const maxBytes of [2 ** 20, undefined]) {
           const { error } = await http.get("${origin}", { maxBytes }).json().run();
           console.log(error.message.split(": ")[1], process.resourceUsage().maxRSS < (maxBytes ? 256 : 512) * 1024);
         }`,
        ["--max-old-space-size=256"],
      );
      expect(printed).to.equal("the body is over maxBytes (1048576) true\nthe body is over maxBytes (134217728) true");
    });
  });
});
