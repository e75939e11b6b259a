// For runners that have `expect`: a failing comparison says what differs. With SHOW_DIFFS each test fails.
module.exports = ({ test, expect, library }) => {
  const MAKERS = {
    "settled Try": ({ Try }, value) => Try.success(value).run(),
    "failed Try": ({ Try }, value) => Try.failure(value).run(),
    Right: ({ right }, value) => right(value),
    Left: ({ left }, value) => left(value),
    Some: ({ some }, value) => some(value),
    Ok: ({ ok }, value) => ok(value),
    Fail: ({ fail }, value) => fail(value),
    List: ({ listOf }, value) => listOf(value),
  };

  for (const [name, make] of Object.entries(MAKERS)) {
    test(`a ${name} is compared by what it holds`, async () => {
      const [ada, again, bob] = await Promise.all(["Ada", "Ada", "Bob"].map((who) => make(library, who)));
      expect(ada).toEqual(again);
      if (process.env.SHOW_DIFFS) expect(ada).toEqual(bob);
      expect(() => expect(ada).toEqual(bob)).toThrow(/Ada[^]*Bob|Bob[^]*Ada/);
    });
  }
};
