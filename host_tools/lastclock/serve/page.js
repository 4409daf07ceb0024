// Shows the clock's time. The browser only measures how long ago the server gave it.
"use strict";

const SIDEREAL_RATE = 1.00273790935;
const ASK_EVERY_MS = 2000;
const SLOWEST_REPLY_MS = 1000; // when a slower one held is too uncertain to show

let report = null; // the last /page.json, with `atMs`, the instant that it describes
let trouble = "waiting for the server";
let tickTimer, askTimer;
let asking = false;
let shownLast = null;

const byId = (id) => document.getElementById(id);

function element(tag, text, ...children) {
  const made = document.createElement(tag);
  made.append(text, ...children); // strings go in as text, never as markup
  return made;
}

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function hms(second) {
  const minute = Math.min(Math.floor(second / 60), 1439); // a leap second is 23:59:60
  const parts = [Math.floor(minute / 60), minute % 60, second - minute * 60];
  return parts.map((part) => String(part).padStart(2, "0")).join(":");
}

function currentAgeS() {
  if (!report) return null;
  const ageMs = performance.now() - report.atMs;
  // performance.now() may stand still while a phone sleeps, but the date does not.
  const sleptMs = Date.now() - report.dateMs - ageMs;
  return ageMs < report.good_for_s * 1000 && sleptMs < 500 ? ageMs / 1000 : null;
}

function showAlarm(text) {
  byId("alarm").hidden = !text;
  setText("alarm", text);
}

// Each of these two returns the seconds until its digits next change.
function showLast(ageS) {
  const lastS = (report.last_s + ageS * SIDEREAL_RATE) % 86400;
  const second = Math.floor(lastS);
  // A new report may put a tick that has just been shown a moment later.
  const justTicked = (second + 1) % 86400 === shownLast && lastS % 1 > 0.9;
  if (!justTicked) shownLast = second;
  setText("last", hms(shownLast));
  return (1 - (lastS % 1)) / SIDEREAL_RATE;
}

function showUtc(ageS) {
  const { dates, second, day_s: dayS } = report.utc;
  const nowS = second + ageS;
  setText("utc", `${dates[Number(nowS >= dayS)]} ${hms(Math.floor(nowS % dayS))} UTC`);
  return 1 - (nowS % 1);
}

function tick() {
  clearTimeout(tickTimer);
  const ageS = currentAgeS();
  const live = ageS !== null && !document.hidden; // a hidden tab's timers run late
  const waitsS = [1];
  if (live && report.last_s !== null) {
    waitsS.push(showLast(ageS));
  } else {
    shownLast = null;
    setText("last", "--:--:--");
  }
  if (live && report.utc) waitsS.push(showUtc(ageS));
  else setText("utc", "");
  setText("bound", (live && report.bound) || "");
  byId("last").classList.toggle("doubtful", shownLast !== null && !report.valid);
  byId("details").hidden = ageS === null;
  if (ageS === null) showAlarm(`NO TIME: ${trouble}`);
  else showAlarm(report.valid ? "" : `NOT VALID: ${report.findings[0]?.problem ?? ""}`);
  tickTimer = setTimeout(tick, Math.ceil(Math.min(...waitsS) * 1000));
}

function replaceIfChanged(id, children) {
  const text = children.map((child) => child.textContent).join("");
  if (byId(id).textContent !== text) byId(id).replaceChildren(...children);
}

function showDetails(delayMs) {
  const findings = report.findings.map(({ fault, problem, remedy }) => {
    const title = element("strong", `${fault ? "FAULT" : "Note"}: ${problem}`);
    const item = element("li", title, `Remedy: ${remedy}`);
    item.classList.toggle("fault", fault);
    return item;
  });
  replaceIfChanged("findings", findings);
  const rows = [...report.rows];
  if (delayMs >= 50) rows.push(["This page", `±${Math.ceil(delayMs)} ms more, for the network`]);
  replaceIfChanged("rows", rows.flatMap(([name, text]) => [element("dt", name), element("dd", text)]));
  setText("drift", report.drift);
  const plot = byId("plot");
  const failed = plot.complete && !plot.naturalWidth;
  if (failed || plot.getAttribute("src") !== report.plot) plot.src = report.plot;
}

async function ask() {
  if (asking) return;
  asking = true;
  clearTimeout(askTimer);
  try {
    const sentMs = performance.now();
    const response = await fetch("page.json", { signal: AbortSignal.timeout(4000) });
    const delayMs = (performance.now() - sentMs) / 2;
    const dateMs = Date.now() - delayMs;
    const reply = await response.json();
    if (reply.absence) {
      [report, trouble] = [null, reply.absence];
    } else if (2 * delayMs > SLOWEST_REPLY_MS) {
      trouble = "the network is too slow";
      if (!reply.valid) report = null;
    } else {
      report = { ...reply, atMs: sentMs + delayMs, dateMs };
      trouble = "no news of the clock";
      showDetails(delayMs);
    }
  } catch {
    trouble = "the server does not answer";
  }
  asking = false;
  tick();
  askTimer = setTimeout(ask, ASK_EVERY_MS);
}

document.addEventListener("visibilitychange", () => {
  tick();
  ask();
});
tick();
ask();
