// The page's two shapes, whole or digits alone; and its brightness.
"use strict";

var DIM_LEVELS = 3;
var GAUGE_PX = 100; // the font size of #gauge
var root = document.documentElement;
var dimLevel = 0;
var wakeLock = null;

function isWall() {
  return location.hash === "#wall"; // so that a bookmark or a reload keeps it
}

// Hours, minutes and seconds stand one above another on an upright wall.
function drawDigits(text) {
  var width = isWall() ? root.clientWidth : byId("face").clientWidth;
  var height = root.clientHeight;
  var stacked = isWall() && height > width;
  var lineEm = byId("gauge").offsetWidth / GAUGE_PX;
  var warningsPx = isWall() ? byId("alarm").offsetHeight + byId("hint").offsetHeight : 0;
  var roomPx = isWall() ? height * 0.96 - warningsPx : height * 0.36;
  var lines = stacked ? 3 : 1;
  var sizePx = Math.min((0.96 * width * lines) / lineEm, roomPx / lines);
  byId("last").style.fontSize = Math.floor(sizePx) + "px";
  setText("last", stacked ? text.replace(/:/g, "\n") : text);
}

// Browsers offer these under various names or not at all, and may refuse. The page does without.
function attempt(owner, names, argument) {
  var offered = names.filter(function (name) {
    return owner && owner[name];
  });
  var promise = offered.length && owner[offered[0]](argument);
  if (promise && promise.then) promise.then(null, function () {});
  return promise;
}

function shape() {
  root.className = isWall() ? "wall" : "";
  if (wakeLock) {
    wakeLock.then(function (lock) {
      lock.release();
    }, function () {});
  }
  wakeLock = isWall() && !document.hidden && attempt(navigator.wakeLock, ["request"], "screen");
}

function toggleWall() {
  if (isWall()) attempt(document, ["exitFullscreen", "webkitExitFullscreen"]);
  else attempt(root, ["requestFullscreen", "webkitRequestFullscreen"]);
  location.replace(isWall() ? "#" : "#wall");
}

function dim(level) {
  dimLevel = level % DIM_LEVELS;
  document.body.className = "dim-" + dimLevel;
  setText("dim", dimLevel === DIM_LEVELS - 1 ? "Brighter" : "Dimmer");
}

byId("face").onclick = byId("to-wall").onclick = toggleWall;
document.onkeydown = function (event) {
  if (isWall() && event.keyCode === 27) toggleWall(); // Escape
};
byId("dim").onclick = function () {
  dim(dimLevel + 1);
  try {
    localStorage.setItem("dim", dimLevel);
  } catch (refused) {} // in private browsing, it lasts until the next reload
};
try {
  dim(Number(localStorage.getItem("dim")) || 0);
} catch (refused) {}
