// Everything round the map that only shows, and commands nothing.

import { showFigures } from "./figures.js";
import { showLegend } from "./legend.js";
import { showMessages } from "./messages.js";
import { showNews } from "./news.js";

// `trouble` says why what is shown may be out of date.
export function showPanel(scene, trouble) {
  showNews(scene, trouble);
  showFigures(scene);
  showLegend(scene);
  showMessages(scene);
}
