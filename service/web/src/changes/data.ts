// The documents of scheduler/whatif/results.py and service/whatif/records.py, as far as they are shown.

export interface Outline {
  duration: number;
  finish_date?: string;
  cost: { total: number; direct: number; indirect: number };
}

export interface MethodChange {
  before: string;
  after: string;
  activities: number;
}

export interface CrewChange {
  name: string;
  peak_before: number;
  peak_after: number;
  days_before: number;
  days_after: number;
}

export interface Slot {
  method: string;
  start: number;
  finish: number;
  start_date?: string;
  finish_date?: string;
}

export interface ActivityChange {
  id: string;
  name?: string;
  before?: Slot;
  after?: Slot;
  finish_shift?: number;
}

export interface Comparison {
  summary: string;
  currency?: string;
  before: Outline;
  after: Outline;
  methods: MethodChange[];
  crews: CrewChange[];
  activities: ActivityChange[];
  unchanged: number;
}

export interface Achieved {
  work?: string;
  name: string;
  activities: number;
  planned: number;
  achieved: number;
  pace: number;
}

export interface ElementChange {
  global_id: string;
  name?: string;
  kind: string;
  storey: string;
  what: string[];
}

export interface Revision {
  summary: string;
  elements: {
    added: ElementChange[];
    removed: ElementChange[];
    changed: ElementChange[];
    unchanged: number;
    renumbered: number;
    quantities: { name: string; unit: string; before: number; after: number }[];
  };
}

export interface Replan {
  as_of: string;
  comparison: Comparison;
  started: Record<string, { state: "under_way" | "finished"; percent: number; reported: boolean }>;
  productivity: Achieved[];
  productivity_used: Achieved[];
  revision?: Revision;
  notes: string[];
}
