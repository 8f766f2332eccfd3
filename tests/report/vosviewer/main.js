// Shows the vosviewer.json beside the page. The query string holds VOSviewer's parameters as JSON.
import { createElement } from "react";
import { createRoot } from "react-dom/client";
import { VOSviewerOnline } from "vosviewer-online";

const parameters = JSON.parse(decodeURIComponent(location.search.slice(1)));
fetch("vosviewer.json")
  .then((response) => response.json())
  .then((data) => {
    // VOSviewer's share button calls a link shortener as it appears. The test stays offline.
    window.fetch = () => new Promise(() => {});
    const root = createRoot(document.getElementById("root"));
    root.render(createElement(VOSviewerOnline, { data, parameters }));
  });
