package io.mcquic.bench.report;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.axis.ValueAxis;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** A line chart of our results, with the paper's beside them in dashes. */
public final class Plot {
  private static final int[] COLORS = {
    0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000, 0x888888
  };

  /** A line with more points than this has no marks. */
  private static final int MAX_MARKS = 20;

  private record Line(String name, boolean paper) {}

  private final String title;
  private final String xLabel;
  private final String yLabel;
  private final Map<Line, XYSeries> lines = new LinkedHashMap<>();
  private boolean logX;
  private boolean logY;

  public Plot(String title, String xLabel, String yLabel) {
    this.title = title;
    this.xLabel = xLabel;
    this.yLabel = yLabel;
  }

  public Plot logX() {
    logX = true;
    return this;
  }

  public Plot logY() {
    logY = true;
    return this;
  }

  /** Adds a point to one of our lines. NaN is left out. */
  public void add(String name, double x, double y) {
    add(new Line(name, false), x, y);
  }

  /** Adds a point of the paper's, in the colour of our line of that name. */
  public void addPaper(String name, double x, double y) {
    add(new Line(name, true), x, y);
  }

  private void add(Line line, double x, double y) {
    if (!Double.isNaN(x) && !Double.isNaN(y)) {
      String label = line.name() + (line.paper() ? " (paper)" : "");
      lines.computeIfAbsent(line, unused -> new XYSeries(label, false)).add(x, y);
    }
  }

  /** Writes a PNG, and makes the file's folder if need be. It needs no display. */
  public void writePng(Path file) throws IOException {
    System.setProperty("java.awt.headless", "true");
    XYSeriesCollection data = new XYSeriesCollection();
    XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer();
    renderer.setDrawSeriesLineAsPath(true);
    List<String> names = lines.keySet().stream().map(Line::name).distinct().toList();
    lines.forEach(
        (line, series) -> {
          int index = data.getSeriesCount();
          data.addSeries(series);
          renderer.setSeriesPaint(
              index, new Color(COLORS[names.indexOf(line.name()) % COLORS.length]));
          renderer.setSeriesStroke(index, stroke(line.paper()));
          renderer.setSeriesShapesVisible(index, series.getItemCount() <= MAX_MARKS);
          renderer.setSeriesShapesFilled(index, !line.paper());
        });
    XYPlot plot = new XYPlot(data, axis(xLabel, logX), axis(yLabel, logY), renderer);
    JFreeChart chart = new JFreeChart(title, new Font(Font.SANS_SERIF, Font.BOLD, 14), plot, true);
    chart.setBackgroundPaint(Color.WHITE);
    Files.createDirectories(Objects.requireNonNull(file.toAbsolutePath().getParent()));
    ChartUtils.saveChartAsPNG(file.toFile(), chart, 640, 400);
  }

  private static BasicStroke stroke(boolean dashed) {
    return dashed
        ? new BasicStroke(
            1.2f, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND, 1, new float[] {5, 4}, 0)
        : new BasicStroke(1.8f);
  }

  private static ValueAxis axis(String label, boolean logarithmic) {
    if (logarithmic) {
      LogAxis axis = new LogAxis(label);
      axis.setTickUnit(new NumberTickUnit(1));
      axis.setNumberFormatOverride(
          new DecimalFormat("0.####", DecimalFormatSymbols.getInstance(Locale.ROOT)));
      return axis;
    }
    NumberAxis axis = new NumberAxis(label);
    axis.setAutoRangeIncludesZero(false);
    return axis;
  }
}
