// Shows one panel at a time. Without a script, both stand on the page.
"use strict";

const tabs = [...document.querySelectorAll("[role=tab]")];

function select(chosen) {
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", tab === chosen);
    document.getElementById(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
}

for (const tab of tabs) tab.onclick = () => select(tab);
select(tabs[0]);
