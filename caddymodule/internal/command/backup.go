package command

import (
	"errors"
	"net/http"
	"os"

	"github.com/spf13/cobra"
)

func backup() *cobra.Command {
	c := new(client)
	cmd := c.command("backup", "Prints the whole store, which holds secrets and personal data", func([]string) call { return call{method: get, route: "backup"} })
	c.addFlags(cmd)
	return cmd
}

func restore() *cobra.Command {
	c := new(client)
	cmd := &cobra.Command{
		Use: "restore FILE", Short: "Replaces what was made by API with a backup, and lists the private URLs and tokens that then work", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			return c.print(cmd, call{method: http.MethodPost, route: "restore", body: file, header: http.Header{"Content-Type": {"application/x-ndjson"}}})
		},
	}
	c.addFlags(cmd)
	return cmd
}

func reset() *cobra.Command {
	c, sure := new(client), false
	cmd := &cobra.Command{
		Use: "reset", Short: "Accepts the loss of a store's rules, so that the gate serves again", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !sure {
				return errors.New("a file that only a lost rule locked may become public: lock it in the policy file first, then add --yes")
			}
			return c.print(cmd, call{method: http.MethodPost, route: "reset"})
		},
	}
	c.addFlags(cmd)
	cmd.Flags().BoolVar(&sure, "yes", false, "accept that the lost rules' locks are gone")
	return cmd
}
