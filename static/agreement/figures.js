import { drawFigures } from "../results/charts.js";

drawFigures();
