import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import { ElementDetails } from "../details/ElementDetails";
import { ElementList, More } from "../details/parts";
import { type Model, ModelView } from "../model/ModelView";
import { reviewPainter } from "../model/painters";
import * as format from "../plan/format";
import type { Plan } from "../plan/plan";
import { IconButton } from "../ui/Icon";

/** Some elements, under the name of the row that lists them. */
export interface Chosen {
  key: string;
  name: string;
  globalIds: string[];
  portions: number[];
}

export interface ReviewProps {
  plan: Plan;
  model: Model;
  onActivity: (activity: number) => void;
}

interface Props extends ReviewProps {
  chosen: Chosen | null;
  onClear: () => void;
  children: ComponentChildren;
}

/** Lists beside the model, which shows the elements of the chosen row. */
export function Review({ plan, model, onActivity, chosen, onClear, children }: Props) {
  const [picked, setPicked] = useState<number | null>(null);
  const portions = chosen?.portions.length ? chosen.portions : null;
  const painter = useMemo(() => reviewPainter(plan, portions, picked), [plan, portions, picked]);
  useLayoutEffect(() => setPicked(null), [chosen]);
  return (
    <div class="review">
      <div class="sheet">{children}</div>
      <div class="review-side">
        <ModelView {...{ model, painter }} focus={picked === null ? (portions ?? []) : [picked]} onPick={setPicked} />
        <aside class="details" aria-label="Details" tabIndex={-1}>
          {picked !== null ? (
            <ElementDetails {...{ plan, onActivity }} portion={picked} onClose={() => setPicked(null)} />
          ) : chosen ? (
            <ChosenElements {...{ plan, chosen, onClear }} onElement={setPicked} />
          ) : (
            <p class="hint">Choose a row to see its elements, or click an element to see its quantities.</p>
          )}
        </aside>
      </div>
    </div>
  );
}

interface ChosenProps {
  plan: Plan;
  chosen: Chosen;
  onClear: () => void;
  onElement: (portion: number) => void;
}

function ChosenElements({ plan, chosen, onClear, onElement }: ChosenProps) {
  const { name, globalIds, portions } = chosen;
  return (
    <>
      <header>
        <h2>{name}</h2>
        <IconButton icon="close" label="Show all elements" onClick={onClear} />
      </header>
      {globalIds.length === 0 ? (
        <p class="hint">This is about the model as a whole.</p>
      ) : (
        <More summary={format.count(globalIds.length, "element") + (portions.length ? "" : ", not drawn")}>
          {() => <ElementList label="of the row" {...{ plan, portions, globalIds, onElement }} />}
        </More>
      )}
    </>
  );
}
