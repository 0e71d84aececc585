// Registers the service worker, and offers a reload when it has fetched a newer site.

import { toast } from "./toast.ts";

export function workOffline(script: string): void {
  if (!("serviceWorker" in navigator)) return;
  const { serviceWorker } = navigator;
  let controlled = serviceWorker.controller !== null;
  serviceWorker.addEventListener("controllerchange", () => {
    if (controlled)
      toast("A new version of Boxwise is ready.", {
        label: "Reload",
        run: () => location.reload(),
      });
    controlled = true;
  });
  serviceWorker
    .register(script)
    .catch((error) => console.warn("The site will not work offline:", error));
}
