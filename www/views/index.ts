// Which view shows which task.

import type { Task } from "boxwise";
import { applicationViews } from "../applications/index.ts";
import { FrontView } from "./front/view.ts";
import { NarrowView } from "./narrow.ts";
import { OptimumView } from "./optimum.ts";
import { PavingView } from "./paving/view.ts";
import { RangeView } from "./range.ts";
import { RootsView } from "./roots.ts";
import { TruthView } from "./truth.ts";
import { SafetyView } from "./tube/safety.ts";
import { TubeView } from "./tube/view.ts";
import type { View, ViewFactory, ViewHost } from "./view.ts";

const VIEWS: Partial<Record<Task, ViewFactory>> = {
  paving: (host) => new PavingView(host),
  roots: (host) => new RootsView(host),
  truth: (host) => (host.outline.marks ? new SafetyView(host) : new TruthView(host)),
  front: (host) => new FrontView(host),
  optimum: (host) => new OptimumView(host),
  range: () => new RangeView(),
  tube: (host) => new TubeView(host),
  narrow: (host) => new NarrowView(host),
  ...applicationViews,
};

export function createView(host: ViewHost): View {
  const create = VIEWS[host.outline.task];
  if (!create) throw new Error(`This page has no view for the task ${host.outline.task}.`);
  return create(host);
}
