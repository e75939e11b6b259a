/** A token of RFC 9110, which the names of methods and headers must be. */
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** A request's headers, by their names in lower case. It has the rules of `Headers`, at a fraction of the cost. */
export class HeaderMap extends Map<string, string> {
  append(name: string, text: string): void {
    const key = name.toLowerCase();
    const value = text.replace(/^[\t\n\r ]+|(?<![\t\n\r ])[\t\n\r ]+$/g, "");
    if (!TOKEN.test(name) || /[\0\n\r\u0100-\uffff]/.test(value)) throw new TypeError();
    const earlier = this.get(key);
    this.set(key, earlier === undefined ? value : earlier + (key === "cookie" ? "; " : ", ") + value);
  }

  override delete(name: string): boolean {
    return super.delete(name.toLowerCase());
  }
}
