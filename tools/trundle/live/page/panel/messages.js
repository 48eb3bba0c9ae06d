// This run's messages, each with its time, and what its mission printed.

import { clock, element, fill, make, say } from "../dom.js";

export function showMessages({ notes, prints }) {
  element("messages").hidden = !notes.length;
  fill(element("notes"), notes, ({ level, text, at, t }) => {
    const when = at ? new Date(at * 1000).toLocaleTimeString() : clock(Math.max(t ?? 0, 0));
    const item = make("li", {}, make("time", {}, when), text);
    item.dataset.level = level;
    return item;
  });

  const printed = element("printed");
  const follows = printed.scrollTop + printed.clientHeight >= printed.scrollHeight - 2;
  element("prints").hidden = !prints.length;
  say(printed, prints.join("\n"));
  if (follows) printed.scrollTop = printed.scrollHeight;
}
