from quantizer.gui.command_line import main

raise SystemExit(main())
