// Keeps the clock's time. The browser only measures how long ago the server gave it.
"use strict";

var ASK_EVERY_MS = 2000;
var GIVE_UP_MS = 4000;
var SLOWEST_REPLY_MS = 1000; // when a slower one held is too uncertain to show
var STATED_DELAY_MS = 50;
var DASHES = "--:--:--";

var report = null; // the last /page.json, with `atMs`, the instant that it describes
var trouble = "waiting for the server";
var tickTimer, askTimer;
var asking = false;
var unfolded = false;
var shownLast = null;

function counterMs() {
  return window.performance && performance.now ? performance.now() : Date.now();
}

function currentAgeS() {
  if (!report) return null;
  var ageMs = counterMs() - report.atMs;
  // The counter may stand still while a phone sleeps, but the date does not.
  var sleptMs = Date.now() - report.dateMs - ageMs;
  return ageMs >= 0 && ageMs < report.good_for_s * 1000 && sleptMs < 500 ? ageMs / 1000 : null;
}

// Each of these two returns the seconds until its digits next change.
function advanceLast(ageS) {
  var lastS = (report.last_s + ageS * SIDEREAL_RATE) % DAY_S;
  var second = Math.floor(lastS);
  // A new report may put a tick that has just been shown a moment later.
  var justTicked = (second + 1) % DAY_S === shownLast && lastS % 1 > 0.9;
  if (!justTicked) shownLast = second;
  return (1 - (lastS % 1)) / SIDEREAL_RATE;
}

function drawCards(ageS) {
  var second = report.utc.second + ageS;
  var unixS = report.utc.midnight_unix_s + second;
  drawTimes(report.utc, Math.floor(second));
  show("night", shownLast !== null);
  if (shownLast !== null) drawNight(report.night, shownLast, unixS);
  var aimed = shownLast !== null && report.target_ra_s !== null;
  show("target", aimed);
  if (aimed) drawTarget(report.target_ra_s, shownLast, unixS);
  return 1 - (second % 1);
}

// `current` is the report, or null once that is too old.
function drawVerdict(current) {
  var valid = current && current.valid;
  show("quality", valid);
  show("alarm", !valid);
  setProse("alarm", valid ? "" : current ? current.quality : "NO TIME: " + trouble);
  if (valid) {
    var delay = ", and \u00b1" + Math.ceil(current.delayMs) + "\u00a0ms more for the network";
    setText("bound", current.quality + (current.delayMs >= STATED_DELAY_MS ? delay : ""));
    setText("setter", current.set_by ? "set by " + current.set_by : "");
  }
  var faulty = findingsOf(current, true).length > 0;
  var hint = valid ? current.quality + (faulty ? ". Tap to see a fault" : "") : "Tap to see why";
  show("hint", faulty || (valid && current.rough));
  setText("hint", hint);
  drawFindings(current);
  show("unfold", current);
  show("details", current && unfolded);
}

function tick() {
  clearTimeout(tickTimer);
  var ageS = currentAgeS();
  var live = ageS !== null && !document.hidden; // a hidden tab's timers run late
  var waitS = 1;
  if (live && report.last_s !== null) waitS = advanceLast(ageS);
  else shownLast = null;
  show("cards", live && report.utc);
  if (live && report.utc) waitS = Math.min(waitS, drawCards(ageS));
  drawVerdict(ageS === null ? null : report);
  drawDigits(shownLast === null ? DASHES : hms(shownLast));
  tickTimer = setTimeout(tick, Math.ceil(waitS * 1000));
}

function take(reply, sentMs) {
  var delayMs = (counterMs() - sentMs) / 2;
  if (reply.absence) {
    report = null;
    trouble = reply.absence;
  } else if (2 * delayMs > SLOWEST_REPLY_MS) {
    trouble = "the network is too slow";
    if (!reply.valid) report = null;
  } else {
    report = reply;
    report.delayMs = delayMs;
    report.atMs = sentMs + delayMs;
    report.dateMs = Date.now() - delayMs;
    trouble = "no news of the clock";
    drawDetails(report);
  }
}

function ask() {
  if (asking) return;
  asking = true;
  clearTimeout(askTimer);
  var request = new XMLHttpRequest();
  var sentMs = counterMs();
  var patience = setTimeout(function () {
    request.abort();
  }, GIVE_UP_MS);
  request.onreadystatechange = function () {
    if (request.readyState !== 4) return;
    clearTimeout(patience);
    asking = false;
    askTimer = setTimeout(ask, ASK_EVERY_MS);
    try {
      take(JSON.parse(request.responseText), sentMs);
    } catch (error) {
      trouble = "the server does not answer";
    }
    tick();
  };
  request.open("GET", "page.json");
  request.send();
}

function refresh() {
  shape();
  tick();
  ask();
}

byId("unfold").onclick = function () {
  unfolded = !unfolded;
  this.setAttribute("aria-expanded", unfolded);
  tick();
};
document.addEventListener("visibilitychange", refresh);
window.addEventListener("hashchange", refresh);
window.addEventListener("resize", tick);
refresh();
