import { render } from "preact";
import type { PlanData } from "../plan/data";
import { Plan } from "../plan/plan";
import { fromBase64, unpackJson } from "../plan/unpack";
import { PlanView } from "../PlanView";
import { Logo } from "../ui/Icon";
import "../styles/plan.css";

const embedded = (id: string) => fromBase64(document.getElementById(id)!.textContent);

async function open() {
  const plan = new Plan(await unpackJson<PlanData>(embedded("plan-data")));
  return (
    <PlanView
      plan={plan}
      name={plan.data.name}
      loadGeometry={async () => embedded("plan-geometry")}
      brand={<Logo />}
      productivityOffer={
        <p>
          To plan the remaining work at this pace, run <code>ifcplan replan</code> with <code>--use-productivity</code>.
        </p>
      }
    />
  );
}

void open()
  .catch(() => <p class="empty">This report cannot be read. It may be damaged, or the browser may be too old.</p>)
  .then((view) => render(view, document.getElementById("app")!));
