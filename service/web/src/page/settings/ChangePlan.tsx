import { useState } from "preact/hooks";
import * as format from "../../plan/format";
import { toggled } from "../../plan/lists";
import type { Plan } from "../../plan/plan";
import { Check, Segments } from "../../ui/parts";
import { type PlanJob, get, planPath } from "../api";
import { useLoaded, useNewPlan } from "../hooks";
import { Alert, Dialog, DownloadButton, Field, FileField, Form, SearchTime, Submit, TABLE_FILES } from "../parts";
import { CalendarFields } from "./CalendarFields";
import { type Edits, type Settings, rememberEdits } from "./edits";
import { LimitFields } from "./LimitFields";

const ONLY_METHOD = "standard";
const AIMS: Record<string, string[]> = {
  duration: ["duration", "cost", "levelling"],
  cost: ["cost", "duration", "levelling"],
};

interface Props {
  job: PlanJob;
  plan: Plan;
}

export function ChangePlan({ job, plan, restored, onClose }: Props & { restored?: Edits; onClose: () => void }) {
  const { value: settings, problem } = useLoaded(() => get<Settings>(`${planPath(job.id)}/settings`), [job.id]);
  const unchanged = settings && {
    name: job.name,
    seconds: String(job.time_limit || ""),
    settings,
    quotas: [],
    defaultQuotas: false,
  };
  return (
    <Dialog title="Change the plan" class="wide tall" onClose={onClose}>
      <Alert problem={problem} />
      {unchanged && <EditForm {...{ job, plan }} first={restored ?? unchanged} />}
    </Dialog>
  );
}

function EditForm({ job, plan, first }: Props & { first: Edits }) {
  const [edits, setEdits] = useState(first);
  const creation = useNewPlan();
  const { settings } = edits;
  const edit = (change: Partial<Edits>) => setEdits({ ...edits, ...change });
  const set = (change: Partial<Settings>) => edit({ settings: { ...settings, ...change } });

  function submit() {
    const { name, seconds, quotas, defaultQuotas } = edits;
    const fields = { name, quotas, time_limit: seconds, settings: JSON.stringify(settings) };
    void creation.start(
      `${planPath(job.id)}/variants`,
      { ...fields, default_quotas: defaultQuotas && quotas.length === 0 },
      (made) => rememberEdits(made.id, edits),
    );
  }

  return (
    <Form class="settings" onSubmit={submit}>
      <div class="settings-body">
        <div class="stack">
          <fieldset>
            <legend>Dates</legend>
            <div class="fields">
              <Field
                label="Start"
                type="date"
                required
                disabled={plan.data.replan !== null}
                value={settings.start}
                onChange={(start) => set({ start })}
              />
              <Field
                label="Finish by (optional)"
                type="date"
                min={settings.start}
                value={settings.deadline}
                onChange={(deadline) => set({ deadline: deadline || undefined })}
              />
            </div>
            <Segments
              label="First aim"
              value={settings.objectives[0]}
              options={[
                ["duration", "As fast as possible"],
                ["cost", "As cheap as possible"],
              ]}
              onChange={(aim) => set({ objectives: AIMS[aim] })}
            />
          </fieldset>
          <CalendarFields calendar={settings.calendar} onChange={(calendar) => set({ calendar })} />
          <Quotas {...{ job, edits, edit }} />
        </div>
        <div class="stack">
          <LimitFields plan={plan} settings={settings} onChange={set} />
          <Methods plan={plan} before={first.settings} settings={settings} onChange={set} />
        </div>
      </div>
      <Alert problem={creation.problem} />
      <footer>
        <Field label="Name of the new plan" value={edits.name} onChange={(name) => edit({ name })} />
        <SearchTime value={edits.seconds} onChange={(seconds) => edit({ seconds })} />
        <p class="hint">
          {plan.data.replan
            ? "This plan is kept. The progress that was reported carries over."
            : "This plan is kept, and the model is not measured again."}
        </p>
        <Submit state={creation}>Plan again</Submit>
      </footer>
    </Form>
  );
}

interface MethodsProps {
  plan: Plan;
  before: Settings;
  settings: Settings;
  onChange: (change: Partial<Settings>) => void;
}

function Methods({ plan, before, settings: { excluded_methods }, onChange }: MethodsProps) {
  // Methods that were excluded are not in the project.
  const names = new Map(before.excluded_methods.map((id) => [id, format.words(id)]));
  // Those with the most rivals come first, which keeps rivals together.
  const choices = plan.data.activities.map((activity) => activity.methods).sort((a, b) => b.length - a.length);
  for (const { id, name } of choices.flat()) {
    if (id !== ONLY_METHOD) names.set(id, name ?? format.words(id));
  }
  if (names.size === 0) return null;
  return (
    <fieldset>
      <legend>Allowed methods</legend>
      <div class="methods">
        {[...names].map(([id, name]) => (
          <Check
            key={id}
            checked={!excluded_methods.includes(id)}
            onChange={() => onChange({ excluded_methods: toggled(excluded_methods, id) })}
          >
            {name}
          </Check>
        ))}
      </div>
    </fieldset>
  );
}

function Quotas({ job, edits, edit }: { job: PlanJob; edits: Edits; edit: (change: Partial<Edits>) => void }) {
  const own = job.summary?.quotas;
  return (
    <fieldset>
      <legend>Norms and prices</legend>
      <p class="hint">This plan uses {own ?? "the default quota workbook"}. Download it, edit it and put it back.</p>
      <div class="toolbar">
        <DownloadButton path={`${planPath(job.id)}/quotas`}>Current workbook</DownloadButton>
        <FileField
          label="Use another"
          accept={TABLE_FILES}
          multiple
          files={edits.quotas}
          onChange={(quotas) => edit({ quotas })}
        />
      </div>
      {own && edits.quotas.length === 0 && (
        <Check checked={edits.defaultQuotas} onChange={(defaultQuotas) => edit({ defaultQuotas })}>
          Go back to the defaults
        </Check>
      )}
    </fieldset>
  );
}
