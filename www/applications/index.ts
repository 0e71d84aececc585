// What the applications add to the page: views of their own tasks, and actions on a paving's points.

import type { Task } from "boxwise";
import type { PointAction, ViewFactory } from "../views/view.ts";

export const applicationViews: Partial<Record<Task, ViewFactory>> = {};

export const pointActions: PointAction[] = [];
