import { useState } from "preact/hooks";
import * as format from "../../plan/format";
import type { Plan } from "../../plan/plan";
import { Card } from "../../ui/parts";
import { Table } from "../../ui/Table";
import { type Limit, type PlanJob, type Ranking, type Tradeoff, planPath } from "../api";
import { useNewPlan } from "../hooks";
import { Alert, Field, Form, Submit } from "../parts";
import { Curve } from "./Curve";
import { StudyOf } from "./Study";

const VERDICTS: Record<Limit["verdict"], string> = {
  proven: "Proven",
  likely: "Likely",
  unclear: "No clear saving",
  none: "No saving",
  untried: "No time to try",
};

interface Props {
  job: PlanJob;
  plan: Plan;
}

export function WhatIfTab({ job, plan }: Props) {
  return (
    <div class="sheet columns what-if">
      <Card
        title="What does time cost?"
        hint="Plans from the fastest to the cheapest. Adopting one keeps this plan too."
      >
        <StudyOf<Tradeoff> job={job} kind="curve" ask="Find the time-cost curve">
          {(curve) => <Curve {...{ job, plan, curve }} />}
        </StudyOf>
      </Card>
      <div class="stack">
        <Card title="What holds us back?" hint="Each limit that binds is eased in turn, and the plan is solved again.">
          <StudyOf<Ranking> job={job} kind="limits" ask="Rank the limits">
            {(ranking) => <Limits plan={plan} ranking={ranking} />}
          </StudyOf>
        </Card>
        <Card title="What is cheapest for a deadline?">
          <Deadline job={job} plan={plan} />
        </Card>
      </div>
    </div>
  );
}

function Limits({ plan, ranking: { limits, notes, reference } }: { plan: Plan; ranking: Ranking }) {
  const saves = ({ verdict }: Limit) => verdict === "proven" || verdict === "likely";
  const cost = ({ cost_saved }: Limit) => `${format.money(Math.abs(cost_saved))} ${cost_saved < 0 ? "more" : "less"}`;
  return (
    <>
      {limits.length === 0 ? (
        <p>No limit binds: more crews, equipment or stock would not help.</p>
      ) : (
        <Table
          label="Limits"
          rows={limits}
          columns={[
            { title: "With", cell: (each) => [each.easing, <small>{VERDICTS[each.verdict]}</small>] },
            { title: "Days saved", numeric: true, cell: (each) => (saves(each) ? <b>{each.days_saved}</b> : "–") },
            { title: "Cost", numeric: true, cell: (each) => (saves(each) && each.cost_saved ? cost(each) : "–") },
          ]}
        />
      )}
      <p class="hint">
        Against {format.count(reference.duration, "working day")} and {plan.money(reference.cost.total)}.{" "}
        {notes.join(" ")}
      </p>
    </>
  );
}

function Deadline({ job, plan: { timeline } }: Props) {
  const [deadline, setDeadline] = useState(
    timeline.dated ? timeline.iso(timeline.finish - 1) : String(timeline.finish),
  );
  const creation = useNewPlan();
  return (
    <Form class="stack" onSubmit={() => creation.start(`${planPath(job.id)}/cheapest`, { deadline })}>
      <div class="fields">
        <Field
          label={timeline.dated ? "Last day of work" : "Working days at most"}
          type={timeline.dated ? "date" : "number"}
          min={timeline.dated ? timeline.iso(0) : 1}
          required
          value={deadline}
          onChange={setDeadline}
        />
        <Submit state={creation}>Find the cheapest plan</Submit>
      </div>
      <Alert problem={creation.problem} />
    </Form>
  );
}
