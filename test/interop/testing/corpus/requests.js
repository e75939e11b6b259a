// Bugs that need a request to go wrong.
import { Try } from "tryline";

export const requests = {
  "a checkout that charges and never refunds"({ mended, serve }) {
    const shop = { isCharged: false, isShipped: false };
    const api = serve({
      "PUT /charge": () => (shop.isCharged = true),
      "DELETE /charge": () => (shop.isCharged = false),
      "PUT /shipment": () => (shop.isShipped = true),
    });
    const buy = api.put("/charge").flatMap(() => api.put("/shipment"));
    const program = mended ? buy.onFailure(() => api.delete("/charge", { retry: 2 })) : buy;
    return { program: program.uncancellable(), check: () => shop.isShipped || !shop.isCharged };
  },

  "double charge: a POST is sent again after a lost reply"({ mended, serve }) {
    const charges = new Set();
    const api = serve({ "POST /charges": ({ headers }) => void charges.add(headers.get("idempotency-key") ?? {}) });
    const headers = mended ? { "idempotency-key": "order-1" } : {};
    const program = api.post("/charges", { headers }).retry({ retries: 2, when: () => true });
    return { program, check: () => charges.size <= 1 };
  },

  "any status is taken for 'not found'"({ mended, serve }) {
    let profile = "filled in";
    const api = serve({ "GET /profile": () => profile, "PUT /profile": () => (profile = "blank") });
    const program = api
      .get("/profile")
      .json()
      .recoverWith("HttpError", (error) => (mended && error.status !== 404 ? Try.failure(error) : api.put("/profile")));
    return { program, check: () => profile === "filled in" };
  },

  "a request with no deadline"({ mended, serve }) {
    const api = serve({ "GET /report": () => "report" }, { timeout: mended ? 5000 : Infinity });
    return { program: api.get("/report").json(), check() {} };
  },

  "a refund that fails is forgotten"({ mended, serve }) {
    const shop = { isCharged: false, owed: 0 };
    const api = serve({
      "PUT /charge": () => (shop.isCharged = true),
      "DELETE /charge": () => (shop.isCharged = false),
      "PUT /shipment": () => {},
    });
    const refund = api.delete("/charge").recover(() => mended && shop.owed++);
    const program = api
      .put("/charge")
      .flatMap(() => api.put("/shipment"))
      .onFailure(() => refund)
      .uncancellable();
    return { program, check: ({ ok, cancelled }) => ok || cancelled || !shop.isCharged || shop.owed > 0 };
  },
};
