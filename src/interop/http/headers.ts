/** A token of RFC 9110, which the names of methods and headers must be. */
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** A request's headers, by their names in lower case. It has the rules of `Headers`, at a fraction of the cost. */
export class HeaderMap extends Map<string, string> {
  append(name: string, text: string): void {
    const key = name.toLowerCase();
    // `trim` would take more than HTTP's white space, such as the last byte of a UTF-8 "à".
    const value = /[^\t\n\r ](.*[^\t\n\r ])?/s.exec(text)?.[0] ?? "";
    if (!TOKEN.test(name) || /[\0\n\r\u0100-\uffff]/.test(value)) throw new TypeError();
    const earlier = this.get(key);
    this.set(key, earlier === undefined ? value : earlier + (key === "cookie" ? "; " : ", ") + value);
  }

  override delete(name: string): boolean {
    return super.delete(name.toLowerCase());
  }
}
