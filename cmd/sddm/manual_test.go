package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const repository = "../.."

var fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

func manualPages(t *testing.T) []string {
	pages, err := filepath.Glob(repository + "/docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	return append(pages, repository+"/README.md")
}

// Each shell block runs as it stands, and must print the text block after it. The test stands in for
// the installation, and for the second terminal.
func TestTheTutorialWorksAsTyped(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the tutorial needs a POSIX shell")
	}
	t.Parallel()
	home := t.TempDir()
	clone, err := filepath.Abs(repository)
	require.NoError(t, err)
	for _, folder := range []string{"bin", "harbour"} {
		require.NoError(t, os.Mkdir(filepath.Join(home, folder), 0o700))
	}
	require.NoError(t, os.Symlink(clone, filepath.Join(home, "sddm")))
	require.NoError(t, os.Symlink(self(t), filepath.Join(home, "bin", "sddm")))
	const prelude = `set -e; cd "$1/harbour"; export PATH="$1/bin:$PATH" GOPROXY=off GOFLAGS=-buildvcs=false; unset GOWORK` + "\n"

	output, server, checked := "", "nats://no.server.invalid", 0
	for _, block := range fencedBlock.FindAllStringSubmatch(readText(t, repository+"/docs/tutorial.md"), -1) {
		switch language, text := block[1], block[2]; {
		case language == "text":
			require.Contains(t, output, text)
			checked++
		case strings.HasPrefix(text, "git clone"):
		case text == "sddm serve\n":
			server = spawn(t, "serve --listen 127.0.0.1:0").awaitOutput(`nats://\S+`)
		default:
			script := prelude + strings.ReplaceAll(text, "nats://127.0.0.1:4222", server)
			output = spawnProgram(t, "sh", "-c", script, "sh", home).wait().requireStatus(t, 0).stdout
		}
	}
	require.Greater(t, checked, 5)
}

func TestTheReadmeShowsTheExampleAndWhatItPrints(t *testing.T) {
	readme := readText(t, repository+"/README.md")
	require.Contains(t, readme, "```go\n"+readText(t, repository+"/examples/pair/main.go")+"```\n")
	_, printed, found := strings.Cut(readText(t, repository+"/examples/pair/main_test.go"), "// Output:\n")
	require.True(t, found)
	require.Contains(t, readme, strings.ReplaceAll(strings.TrimSuffix(printed, "}\n"), "\t// ", ""))
}

func TestEveryCommandInTheManualHasFlagsThatExist(t *testing.T) {
	command, seen := regexp.MustCompile(`(?m)^ *(?:go run \./cmd/)?sddm ([a-z]+ [^|&>#\n]*)`), 0
	for _, page := range manualPages(t) {
		for _, line := range command.FindAllStringSubmatch(readText(t, page), -1) {
			if cmd, args, err := newRootCommand().Find(strings.Fields(line[1])); err == nil {
				assert.NoError(t, cmd.ParseFlags(args), "%s: %s", page, line[0])
				seen++
			}
		}
	}
	require.Greater(t, seen, 15)
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	link, notInAnchors := regexp.MustCompile(`\]\(([^):#]*)(#[^)]*)?\)`), regexp.MustCompile(`[^a-z0-9 \n#-]`)
	for _, page := range manualPages(t) {
		for _, l := range link.FindAllStringSubmatch(fencedBlock.ReplaceAllString(readText(t, page), ""), -1) {
			target := page
			if l[1] != "" {
				target = filepath.Join(filepath.Dir(page), l[1])
			}
			if _, err := os.Stat(target); assert.NoError(t, err, page) && l[2] != "" {
				headings := strings.ReplaceAll(notInAnchors.ReplaceAllString(strings.ToLower(readText(t, target)), ""), " ", "-")
				assert.True(t, strings.Contains(headings, "#-"+l[2][1:]+"\n"), "%s: %s", page, l[0])
			}
		}
	}
}
