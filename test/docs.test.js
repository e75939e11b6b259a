import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { BLOCKS, PAGES, testBlocks } from "./support/doc-blocks.js";
import { ROOT } from "./support/helpers.js";

const read = (page) => readFileSync(join(ROOT, page), "utf8");

describe("the manual", () => {
  it("has no block of code that the tests would pass over", () => {
    const languages = new Set(BLOCKS.map(({ language }) => language));
    expect([...languages]).to.have.members(["ts", "ts redis", "ts postgres", "sh", "diff", "text"]);
  });

  it("lists every page in the README, and links only to files that exist", () => {
    for (const page of PAGES) {
      if (page !== "README.md") expect(read("README.md")).to.contain(`(${page})`);
      for (const [, target] of read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
        expect(existsSync(join(ROOT, dirname(page), target)), `${page} links to ${target}`).to.equal(true);
      }
    }
  });

  it("links only to headings that exist", () => {
    const anchorOf = ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-");
    for (const page of PAGES) {
      for (const [, target, anchor] of read(page).matchAll(/\]\(([\w./-]*\.md)?#([^)]+)\)/g)) {
        const headings = [...read(target ? join(dirname(page), target) : page).matchAll(/^#+ (.*)/gm)];
        expect(headings.map(anchorOf), `${page} links to ${target ?? ""}`).to.include(anchor);
      }
    }
  });

  describe("examples", () => testBlocks(BLOCKS.filter(({ language }) => language === "ts")));
});
