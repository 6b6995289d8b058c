#include "sparse/analysis.h"

#include <algorithm>
#include <numeric>

namespace chronopde::sparse {
namespace {

std::vector<int> ownersOfColumns(const std::vector<int>& firstColumn) {
  std::vector<int> owner(firstColumn.back());
  for (std::size_t node = 0; node + 1 < firstColumn.size(); ++node) {
    std::fill(owner.begin() + firstColumn[node], owner.begin() + firstColumn[node + 1], static_cast<int>(node));
  }
  return owner;
}

// Cuts the elimination tree where it forks into heavy subtrees. Fills in the tasks' children, and returns the
// supernodes of each task. The last task is the root, and takes all the trees of a forest.
std::vector<std::vector<int>> groupIntoTasks(const Supernodes& found, std::vector<Task>& tasks) {
  const int count = static_cast<int>(found.firstColumn.size()) - 1;
  const std::vector<int> owner = ownersOfColumns(found.firstColumn);
  // A leaf task should stay in the cache between two passes, and still be worth handing to another thread.
  const double heavy = std::max(30000.0, found.entries / 1000);
  std::vector<int> parent(count), heavyChildren(count + 1);
  std::vector<double> weight(count + 1);
  for (int node = 0; node < count; ++node) {
    const std::size_t width = found.firstColumn[node + 1] - found.firstColumn[node];
    const std::size_t height = found.rowStart[node + 1] - found.rowStart[node];
    parent[node] = height > width ? owner[found.rows[found.rowStart[node] + width]] : count;
    weight[node] += width * (height - 0.5 * (width - 1));
    weight[parent[node]] += weight[node];
    heavyChildren[parent[node]] += weight[node] >= heavy;
  }

  const auto startsTask = [&](int node) { return weight[node] >= heavy && heavyChildren[parent[node]] > 1; };
  std::vector<int> taskOf(count + 1);
  int taskCount = 0;
  for (int node = 0; node <= count; ++node) {
    if (node == count || startsTask(node)) taskOf[node] = taskCount++;
  }
  tasks.resize(taskCount);
  for (int node = count - 1; node >= 0; --node) {
    if (startsTask(node)) {
      tasks[taskOf[parent[node]]].children.push_back(taskOf[node]);
    } else {
      taskOf[node] = taskOf[parent[node]];
    }
  }
  std::vector<std::vector<int>> members(taskCount);
  for (int node = 0; node < count; ++node) members[taskOf[node]].push_back(node);
  return members;
}

// Numbers the columns task by task, and splits wide supernodes. Ancestors keep their order, so rows stay ascending.
void layOut(Analysis& analysis, const Supernodes& found) {
  const auto members = groupIntoTasks(found, analysis.tasks);
  std::vector<int> renumbered(analysis.size());
  analysis.permutation.reserve(analysis.size());
  for (const auto& nodes : members) {
    for (const int node : nodes) {
      for (int column = found.firstColumn[node]; column < found.firstColumn[node + 1]; ++column) {
        renumbered[column] = analysis.columnOf[found.permutation[column]] =
            static_cast<int>(analysis.permutation.size());
        analysis.permutation.push_back(found.permutation[column]);
      }
    }
  }

  analysis.rows.reserve(found.rows.size() + (stripHeight - 1) * found.firstColumn.size());
  int column = 0;
  std::size_t values = 0;
  for (std::size_t index = 0; index < members.size(); ++index) {
    Task& task = analysis.tasks[index];
    task.firstSupernode = static_cast<int>(analysis.supernodes.size());
    task.firstColumn = column;
    for (const int node : members[index]) {
      std::size_t rows = analysis.rows.size();
      int height = static_cast<int>(found.rowStart[node + 1] - found.rowStart[node]);
      for (int row = 0; row < height; ++row)
        analysis.rows.push_back(renumbered[found.rows[found.rowStart[node] + row]]);
      analysis.rows.resize(rows + height + stripHeight - 1, int{analysis.rows.back()});
      for (int left = found.firstColumn[node + 1] - found.firstColumn[node]; left > 0;) {
        const int width = (left - 1) % maxSupernodeWidth + 1;
        analysis.supernodes.push_back({column, width, height, 0, rows, values});
        for (int done = 0, panel = firstPanelWidth(width); done < width; done += panel, panel = panelWidth) {
          values += panelLength(panel, height - done - panel);
        }
        column += width, rows += width, height -= width, left -= width;
      }
    }
    task.endSupernode = static_cast<int>(analysis.supernodes.size());
    task.endColumn = column;
  }
  analysis.supernodes.push_back({column, 0, 0, 0, analysis.rows.size(), values});
}

void listUpdates(Analysis& analysis) {
  auto& supernodes = analysis.supernodes;
  std::vector<int> firstColumn;
  for (const Supernode& node : supernodes) firstColumn.push_back(node.firstColumn);
  const std::vector<int> owner = ownersOfColumns(firstColumn);
  const auto forEachUpdate = [&](auto&& visit) {
    for (int source = static_cast<int>(supernodes.size()) - 2; source >= 0; --source) {
      const int* const rows = &analysis.rows[supernodes[source].rows];
      for (int begin = supernodes[source].width, end = begin; begin < supernodes[source].height; begin = end) {
        const int target = owner[rows[begin]];
        while (end < supernodes[source].height && rows[end] < firstColumn[target + 1]) ++end;
        visit(supernodes[target], Update{source, begin, end});
      }
    }
  };
  forEachUpdate([](Supernode& target, Update) { ++target.firstUpdate; });
  int total = 0;
  for (Supernode& node : supernodes) node.firstUpdate = total += node.firstUpdate;
  analysis.updates.resize(total);
  forEachUpdate([&](Supernode& target, Update update) { analysis.updates[--target.firstUpdate] = update; });
}

// The unknowns above a task that it or its descendants touch are the rows below its last supernode.
void assignSlots(Analysis& analysis) {
  const auto forEachGhost = [&](int task, auto&& visit) {
    if (task == analysis.root()) return;
    const Supernode& last = analysis.supernodes[analysis.tasks[task].endSupernode - 1];
    for (int row = last.width; row < last.height; ++row) {
      visit(analysis.rows[last.rows + row], analysis.tasks[task].firstGhost + row - last.width);
    }
  };
  int slotCount = analysis.size();
  for (int index = 0; index <= analysis.root(); ++index) {
    analysis.tasks[index].firstGhost = slotCount;
    forEachGhost(index, [&](int, int) { ++slotCount; });
    analysis.tasks[index].endGhost = slotCount;
  }
  analysis.ghostOrigin.resize(slotCount - analysis.size());
  analysis.slots.resize(analysis.rows.size());
  std::vector<int> slotOf(analysis.size());
  for (int index = 0; index <= analysis.root(); ++index) {
    const Task& task = analysis.tasks[index];
    std::iota(slotOf.begin() + task.firstColumn, slotOf.begin() + task.endColumn, task.firstColumn);
    forEachGhost(index, [&](int row, int slot) { slotOf[row] = slot; });
    for (auto k = analysis.supernodes[task.firstSupernode].rows; k < analysis.supernodes[task.endSupernode].rows; ++k) {
      analysis.slots[k] = slotOf[analysis.rows[k]];
    }
    for (const int child : task.children) {
      forEachGhost(child, [&](int row, int slot) { analysis.ghostOrigin[slot - analysis.size()] = slotOf[row]; });
    }
  }
}

}  // namespace

Analysis::Analysis(Pattern symmetric, Positions positions, Ordering wanted, double expectedSolves)
    : pattern(std::move(symmetric)), columnOf(pattern.rows()) {
  {
    const Supernodes found = findSupernodes(pattern, positions, wanted, expectedSolves);
    ordering = found.ordering;
    operations = found.operations;
    layOut(*this, found);
  }
  listUpdates(*this);
  assignSlots(*this);
}

std::size_t Analysis::bytes() const {
  return bytesOf(pattern.start, pattern.index, permutation, columnOf, supernodes, rows, slots, updates, tasks,
                 ghostOrigin);
}

}  // namespace chronopde::sparse
