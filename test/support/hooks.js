import { expect } from "chai";
import sinon from "sinon";
import { flush } from "./helpers.js";

// Mocha lets an unhandled rejection pass. With this, every test also shows that it causes none.
const unhandled = new Set();
process.on("unhandledRejection", (reason) => unhandled.add(reason));

export const mochaHooks = {
  async afterEach() {
    sinon.restore();
    await flush();
    expect([...unhandled], "unhandled rejections").to.eql([]);
  },
};
