import { expect } from "chai";
import fc from "fast-check";
import { JSDOM } from "jsdom";
import sinon from "sinon";
import { bulkhead, cache, right, toMermaid, toText, Try } from "tryline";
import { http } from "tryline/http";
import { SEED } from "../../support/helpers.js";

const loadOrders = () => [];
const checkActive = right;
const one = Try.success(1);
const repeat = (times, grow, chain = one) => {
  for (let n = 0; n < times; n++) chain = grow(chain, n);
  return chain;
};

const page = Try.all({
  user: http.get("/users/:id", { params: { id: 1 }, baseUrl: "http://127.0.0.1" }).timeout(2000),
  orders: Try.race([Try.of(loadOrders).retry(3), Try.sleep(50)]),
})
  .flatMap(function check(value) {
    return checkActive(value);
  })
  .named("page");

const HUGE = {
  "a long chain": () => repeat(200_000, (chain) => chain.map(String)),
  "deep nesting": () => repeat(50_000, (chain) => Try.all([chain])),
  "many branches": () => Try.all(Array(100_000).fill(one)),
  "a sub-graph that is shared at each level": () => repeat(200, (chain) => Try.race([chain, chain])),
  "forks all along": () => repeat(5, (chain) => Try.all(Array(30).fill(chain.map(String).retry(1)))),
  "long labels": () => Try.all(Array(20).fill(repeat(30, (chain) => chain.named("\u0000".repeat(500))))),
};

describe("toText", () => {
  it("prints steps and branches in the user's terms, and what a flatMap gives as unknown", () => {
    expect(toText(page).split("\n")).to.eql([
      "all",
      "├─ user: GET /users/:id",
      "│  timeout(2000)",
      "└─ orders: race",
      "   ├─ of(loadOrders)",
      "   │  retry(3)",
      "   └─ sleep(50)",
      "flatMap(check) → unknown",
      "named(page)",
    ]);
  });

  it("runs nothing", () => {
    const spy = sinon.spy();
    const chain = Try.all([Try.of(spy), Try.using(spy, spy, spy), Try.forEach([1], spy), cache(spy)(1)]).flatMap(spy);
    expect(toText(chain).match(/unknown/g)).to.have.length(4);
    expect(toMermaid(chain).match(/unknown/g)).to.have.length(4);
    expect(spy.called).to.equal(false);
  });

  it("names functions, policies and what a recovery selects, and shows no value", () => {
    const chain = Try.fn(function* pay() {})("secret")
      .pipe(bulkhead({ concurrency: 4 }))
      .recover(RangeError, String)
      .recover("Gone", String)
      .recoverWith({ A: right, B: right });
    expect(toText(chain).split("\n")).to.eql([
      "gen(pay) → unknown",
      "named(pay)",
      "bulkhead(4)",
      "recover(RangeError)",
      "recover(Gone)",
      "recoverWith(A, B) → unknown",
    ]);
    expect([right("secret"), Try.failure("secret"), Try.all([])].map(toText)).to.eql(["success", "failure", "all"]);
  });

  it("keeps a label or a key on its line", () => {
    expect(toText(Try.all({ "a\nb": one.named("c\nd") }))).to.equal("all\n└─ a\\nb: success\n   named(c\\nd)");
  });

  it("counts what it leaves out", () => {
    const lines = toText(repeat(999, (chain, n) => chain.named(`${n}`))).split("\n");
    expect([lines[0], lines[33], lines.at(-1), lines.length]).to.eql(["success", "… 934 more steps", "named(998)", 67]);
    expect(toText(Try.all(Array(21).fill(one)))).to.match(/^all(\n├─ success){20}\n└─ … 1 more branch$/);
  });

  for (const [name, make] of Object.entries(HUGE)) {
    it(`abbreviates ${name}, and keeps the last step`, () => {
      const text = toText(make().named("last"));
      expect(text.split("\n")).to.have.length.below(220);
      expect(text).to.match(/… \d+ more[^]*\nnamed\(last\)$/);
    });
  }

  it("refuses what is not a step", () => {
    expect(() => toText(Promise.resolve())).to.throw(TypeError, "toText: step must be a step such as a Try");
    expect(() => toMermaid(1)).to.throw(TypeError, "toMermaid: step must be a step such as a Try");
  });
});

describe("toMermaid", () => {
  let mermaid, dom;

  before(async () => {
    dom = new JSDOM("");
    Object.assign(globalThis, { window: dom.window, document: dom.window.document });
    ({ default: mermaid } = await import("mermaid"));
  });

  after(() => {
    delete globalThis.window;
    delete globalThis.document;
    dom.window.close();
  });

  /** The texts of the boxes and arrows as Mermaid's parser reads them. It holds `#35;` as `ﬂ°°35¶ß` until it draws. */
  async function parse(source) {
    await mermaid.parse(source);
    const { db } = await mermaid.mermaidAPI.getDiagramFromText(source);
    const decode = (text) => text.replace(/ﬂ°°(\d+)¶ß/g, (_, code) => String.fromCodePoint(code));
    return {
      boxes: [...db.getVertices().values()].map(({ text }) => decode(text)),
      arrows: db.getEdges().map(({ start, end, text }) => `${start} ${end} ${decode(text)}`.trim()),
      direction: db.getDirection(),
    };
  }

  it("draws branches that part and meet again", async () => {
    const { boxes, arrows } = await parse(toMermaid(page));
    expect(boxes).to.eql([
      "all",
      "GET /users/:id",
      "timeout(2000)",
      "race",
      "of(loadOrders)",
      "retry(3)",
      "sleep(50)",
      "flatMap(check) → unknown",
      "named(page)",
    ]);
    expect(arrows.join()).to.equal("n1 n2 user,n2 n3,n1 n4 orders,n4 n5,n5 n6,n4 n7,n3 n8,n6 n8,n7 n8,n8 n9");
  });

  it("keeps any label and key as text", () => {
    const pieces = [
      ..."\"'`[]{}()<>|#;&%\\*_-.:$ \né😀",
      ...["end", "-->", "%%{init:{}}%%", "<b>", "#quot;", "style a:", "classDef a:", "direction LR", "ﬂ°°35¶ß", "@{"],
    ];
    const text = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }).map((parts) => parts.join(""));
    return fc.assert(
      fc.asyncProperty(text, async (label) => {
        const shown = label.replaceAll("\n", "\\n");
        expect(await parse(toMermaid(Try.all({ [label]: one.named(label) })))).to.eql({
          boxes: ["all", "success", `named(${shown})`],
          arrows: [`n1 n2 ${shown}`.trim(), "n2 n3"],
          direction: "TB",
        });
      }),
      { seed: SEED, numRuns: 100 },
    );
  });

  it("escapes what Mermaid would draw as Markdown, an icon or a formula", () => {
    expect(toMermaid(one.named("_a_ **b** fa:fa-car $$c$$ load_user"))).to.include(
      '["named(#95;a#95; #42;#42;b#42;#42; #102;a:fa-car #36;#36;c#36;#36; load_user)"]',
    );
  });

  for (const [name, make] of Object.entries(HUGE)) {
    it(`keeps ${name} within Mermaid's limits`, async () => {
      const source = toMermaid(make());
      expect(source).to.have.length.at.most(50_000);
      expect((await parse(source)).boxes.join()).to.match(/… \d+ more/);
    });
  }
});
