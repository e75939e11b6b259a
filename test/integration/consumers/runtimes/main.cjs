require("./scenario.js");

globalThis
  .scenario({ ...require("tryline"), ...require("tryline/http") }, process.argv[2])
  .then((results) => console.log(JSON.stringify(results)));
