import { render } from "preact";
import { fromBase64, gunzip } from "../plan/unpack";
import "../styles/base.css";

void gunzip(fromBase64(document.getElementById("plan-data")!.textContent)).then((bytes) => {
  const plan = JSON.parse(new TextDecoder().decode(bytes));
  render(<h1>{plan.name}: {plan.duration} working days</h1>, document.getElementById("app")!);
});
