// Stands in for tryline/undici, so that the example sends with fetch.
export const undiciTransport = () => undefined;
