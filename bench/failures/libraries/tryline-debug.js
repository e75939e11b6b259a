import "tryline/debug";

export * from "./tryline.js";
