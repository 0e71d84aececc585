// What the applications add to the page: views of their own tasks, and actions on a paving's points.

import type { Task } from "boxwise";
import type { PointAction, ViewFactory } from "../views/view.ts";
import { MonitorView } from "./monitor/view.ts";
import { sailing } from "./sailboat/action.ts";

export const applicationViews: Partial<Record<Task, ViewFactory>> = {
  monitor: (host) => new MonitorView(host),
};

export const pointActions: PointAction[] = [sailing];
