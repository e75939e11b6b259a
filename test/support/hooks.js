import sinon from "sinon";

// Mocha itself fails the run on an unhandled rejection, so every test also shows that it causes none.
export const mochaHooks = {
  afterEach() {
    sinon.restore();
  },
};
